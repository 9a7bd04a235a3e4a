# shellcheck shell=bash
# Completion for catvm's commands. Options are read from --help, so it fits any version.

_catvm_words() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$word")
}

# Folders, and the files that match a regular expression.
_catvm_files() {
    local file
    compopt -o filenames 2>/dev/null
    while IFS= read -r file; do
        if [[ -d ${file/#\~/$HOME} || $file =~ $1 ]]; then COMPREPLY+=("$file"); fi
    done < <(compgen -f -- "$word")
}

_catvm() {
    local command=${1/#\~/$HOME} word=$2 option=$3 help programs='\.(cas|cat|cbc|qasm|kmx)$'
    COMPREPLY=()
    # Bash splits --engine=native into three words.
    if [[ $option == = ]]; then option=${COMP_WORDS[COMP_CWORD - 2]}; fi

    if [[ ${command##*/} == catwrap ]] && ((COMP_CWORD > 1)); then
        help=$("$command" "${COMP_WORDS[1]}" --help 2>/dev/null)
    else
        help=$("$command" --help 2>/dev/null)
    fi

    local line options='' constructions='' value=''
    local entry='^  ((-[A-Za-z]), )?(-[^ ]+)( ([A-Z][^ ]*))?' construction='^  ([a-z]+)  '
    while IFS= read -r line; do
        if [[ $line =~ $entry ]]; then
            options+=" ${BASH_REMATCH[2]} ${BASH_REMATCH[3]}"
            if [[ $option == "${BASH_REMATCH[3]}" || $option == "${BASH_REMATCH[2]:-none}" ]]; then
                value=${BASH_REMATCH[5]}
            fi
        elif [[ $line =~ $construction ]]; then
            constructions+=" ${BASH_REMATCH[1]}"
        fi
    done <<<"$help"

    case $option:$value in
    --engine:?*) _catvm_words 'auto reference interp native' ;;
    --code:?*) _catvm_words 'bch rs' ;;
    --tape:?*) _catvm_words 'random zeros ones' && _catvm_files . ;;
    --solver:?*) _catvm_words 'z3 none' && _catvm_files . ;;
    *:F) _catvm_files . ;;
    *:F.*) _catvm_files "\\.${value#F.}\$" ;;
    *:DIR) _catvm_files '^$' ;;
    *:PROGRAM) _catvm_files "$programs" ;;
    *:)
        if [[ $word == -* ]]; then
            _catvm_words "$options"
        elif [[ $constructions ]]; then
            _catvm_words "$constructions"
        elif [[ " ${COMP_WORDS[*]} " == *' --merge '* ]]; then
            _catvm_files '\.json$'
        else
            _catvm_files "$programs"
        fi
        ;;
    esac
}

complete -F _catvm catasm catc catcheck catvm catwrap
