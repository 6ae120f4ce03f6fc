#include "control/protocols/bgp/session/peering.hpp"

#include <algorithm>
#include <random>

namespace srhead::bgp {
namespace {

constexpr size_t most_closing = 8;

// RFC 4271 section 10: two speakers must not keep retrying in step.
Clock::duration jittered(Clock::duration time) {
  static std::minstd_rand random(std::random_device{}());
  return time * std::uniform_int_distribution(75, 100)(random) / 100;
}

}  // namespace

Peering::Peering(const boost::asio::any_io_executor& executor, const PeerConfig& config,
                 const Open& local, Observer& observer, EnterVrf enter_vrf)
    : executor_(executor),
      config_(&config),
      local_(local),
      observer_(&observer),
      enter_vrf_(std::move(enter_vrf)),
      retry_(executor) {}

Peering::~Peering() {
  for (const auto& connection : {inbound_, outbound_, session_}) {
    if (connection) connection->abandon();
  }
}

void Peering::start() {
  running_ = true;
  if (!config_->passive) retry_.set(Clock::now(), [this] { connect(); });
}

void Peering::accept(Tcp::socket socket) {
  if (!running_) return;
  try {
    spare_last_descriptors(socket.native_handle());
    if (config_->ttl_security) {
      limit_hops(socket.native_handle(), config_->address.family(), *config_->ttl_security);
    }
  } catch (const std::runtime_error& error) {
    return observer_->on_failed(error.what());
  }
  if (inbound_) inbound_->close({ErrorCode::connection_collision});
  open(inbound_, std::move(socket));
}

void Peering::reset(const Notification& notification, const std::string& why) {
  for (const auto& connection : {inbound_, outbound_, session_}) {
    if (connection) connection->close(notification, why);
  }
}

void Peering::hold_down(const Notification& notification, const std::string& why) {
  running_ = false;
  stop_connecting();
  reset(notification, why);
  retry_.set(Clock::now() + config_->connect_retry, [this] { start(); });
}

void Peering::stop(const Notification& notification) {
  hold_down(notification, {});
  retry_.cancel();
}

SessionState Peering::state() const {
  if (!running_) return SessionState::idle;
  SessionState furthest = connecting_ ? SessionState::connect : SessionState::active;
  for (const auto& connection : {inbound_, outbound_, session_}) {
    if (connection) furthest = std::max(furthest, connection->fsm().state());
  }
  return furthest;
}

bool Peering::is_closing() const {
  return std::ranges::any_of(closing_, [](const std::weak_ptr<Connection>& ended) {
    const auto connection = ended.lock();
    return connection && connection->is_delivering();
  });
}

void Peering::retry_later() {
  if (!running_ || config_->passive) return;
  retry_.set(Clock::now() + jittered(config_->connect_retry), [this] { connect(); });
}

void Peering::connect() {
  retry_later();
  if (outbound_) return;
  if (connecting_) observer_->on_failed("cannot connect: no answer");
  connecting_ = std::make_shared<Tcp::socket>(executor_);
  Tcp::endpoint remote;
  try {
    within_vrf(enter_vrf_, config_->vrf, [&] {
      prepare_outgoing(*connecting_, *config_);
      remote = to_endpoint({config_->address, config_->remote_port}, config_->interface);
    });
  } catch (const std::runtime_error& error) {
    connecting_.reset();
    return observer_->on_failed(error.what());
  }
  connecting_->async_connect(
      remote, [this, attempt = std::weak_ptr(connecting_)](boost::system::error_code error) {
        if (!attempt.expired()) on_connected(error);
      });
}

void Peering::on_connected(boost::system::error_code error) {
  const auto socket = std::exchange(connecting_, nullptr);
  if (error) return observer_->on_failed("cannot connect: " + error.message());
  open(outbound_, std::move(*socket));
}

void Peering::stop_connecting() {
  retry_.cancel();
  connecting_.reset();
}

void Peering::open(std::shared_ptr<Connection>& slot, Tcp::socket socket) {
  Connection::Observer& observer = *this;
  slot = std::make_shared<Connection>(std::move(socket), local_, config_->asn, observer);
  slot->start();
}

void Peering::on_event(Connection& connection, Fsm::Event event, ByteView body) {
  switch (event) {
    case Fsm::Event::opened: return resolve_collision(connection);
    case Fsm::Event::established: return establish(connection);
    case Fsm::Event::update: return observer_->on_update(body);
    case Fsm::Event::route_refresh:
      if (const auto family = decode_route_refresh(body)) observer_->on_route_refresh(*family);
      return;
    case Fsm::Event::none: return;
  }
}

// RFC 4271 section 6.8, RFC 4724 section 4.2 and RFC 6286 section 2.3.
void Peering::resolve_collision(Connection& connection) {
  if (session_) {
    const bool restarted = local_.restart && session_->fsm().remote().restart;
    if (restarted || session_->peer_has_hung_up())
      return session_->hang_up("the peer connected anew");
    return connection.close({ErrorCode::connection_collision}, "a session is already established");
  }
  const auto& other = &connection == inbound_.get() ? outbound_ : inbound_;
  if (!other || other->fsm().state() != SessionState::open_confirm) return;
  const Open& remote = connection.fsm().remote();
  const bool ours_wins =
      std::tie(local_.router_id, local_.asn) > std::tie(remote.router_id, remote.asn);
  (ours_wins ? inbound_ : outbound_)->close({ErrorCode::connection_collision});
}

void Peering::establish(Connection& connection) {
  session_ = std::exchange(&connection == inbound_.get() ? inbound_ : outbound_, nullptr);
  stop_connecting();
  for (const auto& other : {inbound_, outbound_}) {
    if (other) other->close({ErrorCode::connection_collision});
  }
  observer_->on_established(connection);
}

// An ended connection lingers, so a peer that connects in a loop could take all our descriptors.
void Peering::note_closing(Connection& connection) {
  closing_.push_back(connection.weak_from_this());
  if (closing_.size() <= most_closing) return;
  if (const auto oldest = closing_.front().lock()) oldest->abandon();
  closing_.erase(closing_.begin());
}

void Peering::on_ended(Connection& connection, const Ending& ending) {
  note_closing(connection);
  if (&connection == session_.get()) {
    session_.reset();
    retry_later();
    return observer_->on_lost(connection.fsm().remote(), ending);
  }
  (&connection == inbound_.get() ? inbound_ : outbound_).reset();
  if (!inbound_ && !outbound_) observer_->on_failed(ending.reason);
}

}  // namespace srhead::bgp
