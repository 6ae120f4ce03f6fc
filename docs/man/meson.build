install_man('srhead.8')

# srheadctl prints the lists of commands and keys, so these pages cannot fall behind.
splice = '"$1" manual "$2" | sed -e "/^@REFERENCE@/{r /dev/stdin" -e "d;}" "$3"'

foreach page, part : {'srheadctl.1': 'commands', 'srhead.yaml.5': 'keys'}
  custom_target(
    page,
    input: page + '.in',
    output: page,
    command: ['sh', '-c', splice, 'sh', srheadctl, part, '@INPUT@'],
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach
