prefix = get_option('prefix')

configure_file(
  input: 'srhead.service.in',
  output: 'srhead.service',
  configuration: {'BINDIR': prefix / get_option('bindir')},
  install_dir: prefix / 'lib/systemd/system',
)
