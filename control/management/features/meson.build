# Each feature's folder, and the .cpp files in it. A file's name says where it goes:
#
#   config, config_*      both programs
#   commands, commands_*  srheadctl, which must not need DPDK
#   any other             the daemon
#
# Four of them define a function that table.hpp then lists:
#
#   rest      void add_NAME_routes(Routes&, Context&)
#   writable  void add_NAME_writables(rest::Writables&)
#   metrics   void write_NAME_metrics(std::string&, const Context&)
#   commands  void add_NAME_commands(Commands&)
#
# This is also the order of the routes, the metrics and the commands.
features = {
  'system': ['config', 'rest', 'metrics', 'commands'],
  'policies': ['config', 'rest', 'writable', 'metrics', 'commands', 'binding_store'],
  'routes': ['config', 'rest', 'writable', 'metrics', 'commands'],
  'vrfs': ['config', 'rest', 'commands'],
  'srv6': ['config'],
  'rules': ['config', 'config_dscp', 'rest', 'writable', 'commands'],
  'bgp': ['config', 'config_peers', 'rest', 'writable', 'metrics', 'commands', 'commands_announce',
          'stored_peers'],
  'ports': ['config', 'rest', 'writable', 'metrics', 'commands'],
  'inspect': ['rest', 'commands', 'capture', 'decisions'],
  'topology': ['config', 'config_dynamic_paths', 'rest', 'writable', 'metrics', 'commands'],
  'liveness': ['config', 'rest', 'metrics', 'commands'],
  'limits': ['config', 'metrics'],
  'counters': ['rest', 'commands', 'commands_top', 'counters'],
  'events': ['rest', 'commands', 'event_log'],
  'changes': ['rest', 'commands', 'editor', 'outcome'],
  'prometheus': ['config', 'rest', 'commands'],
  'help': ['commands', 'commands_manual'],
}

reader_sources = files('sections.cpp')
command_sources = files('commands.cpp')
resource_sources = files('context.cpp')
foreach name, stems : features
  foreach stem : stems
    source = files(name / stem + '.cpp')
    if stem.startswith('config')
      reader_sources += source
    elif stem.startswith('commands')
      command_sources += source
    else
      resource_sources += source
    endif
  endforeach
endforeach

table = configuration_data()
foreach stem, pattern : {'rest': 'add_@0@_routes', 'writable': 'add_@0@_writables',
                         'metrics': 'write_@0@_metrics', 'commands': 'add_@0@_commands'}
  functions = []
  foreach name, stems : features
    functions += stem in stems ? pattern.format(name) : []
  endforeach
  table.set(stem.to_upper(), ', '.join(functions))
endforeach
configure_file(input: 'table.hpp.in', output: 'table.hpp', configuration: table)

subdir('inspect')
