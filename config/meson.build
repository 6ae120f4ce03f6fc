prefix = get_option('prefix')

configure_file(
  input: 'srhead.service.in',
  output: 'srhead.service',
  configuration: {'BINDIR': prefix / get_option('bindir')},
  install_dir: prefix / 'lib/systemd/system',
)

data = get_option('datadir')
install_data('announce.yaml', 'srhead.yaml', 'vpn.yaml', install_dir: data / 'doc/srhead/examples')
install_data('alerts.yaml', 'srhead.schema.json', install_dir: data / 'srhead')

completions = {
  'bash': ['srheadctl', 'bash-completion/completions'],
  'fish': ['srheadctl.fish', 'fish/vendor_completions.d'],
  'zsh': ['_srheadctl', 'zsh/vendor-completions'],
}
foreach shell, place : completions
  custom_target(output: place[0], command: [srheadctl, 'completion', shell], capture: true,
                install: true, install_dir: data / place[1])
endforeach
