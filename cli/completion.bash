# shellcheck shell=bash
# Completes the commands of mupi in bash. Each lists its own options, so there is no list here.

_mupi_complete() {
  local command=("${1/#\~/$HOME}") current=$2 previous=$3 name values word names=() words=()
  if [[ ${1##*/} == mupi && $COMP_CWORD -gt 1 ]]; then
    command+=("${COMP_WORDS[1]}")
  fi
  while read -r name values; do
    names+=("$name")
    if [[ $name == "$previous" ]]; then
      for word in $values; do
        case $word in
          PRESET) mapfile -t -O "${#words[@]}" words < <("${command[0]%"${1##*/}"}mupi" machines | awk 'NR > 1 { print $1 }') ;;
          FILE) mapfile -t -O "${#words[@]}" words < <(compgen -f -- "$current") ;;
          [a-z]*) words+=("$word") ;;
        esac
      done
    fi
  done < <("${command[@]}" --completions 2>/dev/null)
  if [[ ${#words[@]} == 0 && ($current == -* || (${1##*/} == mupi && $COMP_CWORD == 1)) ]]; then
    words=("${names[@]}")
  fi
  COMPREPLY=()
  for word in "${words[@]}"; do
    if [[ $word == "$current"* ]]; then
      COMPREPLY+=("$word")
    fi
  done
}

complete -o bashdefault -o default -o filenames -F _mupi_complete mupi mupirun mupicc mupicxx mupifort
