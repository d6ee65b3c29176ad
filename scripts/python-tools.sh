# Sourced by the scripts that need Python packages. They are installed into the user's
# cache on first use, and anew when what is asked for changes.

# python_tools prints the folder of a virtual environment, given arguments for pip install.
python_tools() {
  local folder
  folder=${XDG_CACHE_HOME:-$HOME/.cache}/gravel-tools/python-$(echo "$@" "$(python3 --version)" | cksum | cut -d' ' -f1)
  if [ ! -e "$folder/complete" ]; then
    python3 -m venv "$folder" && "$folder/bin/pip" install --quiet --disable-pip-version-check --no-compile "$@" >&2 && touch "$folder/complete" || return
  fi
  echo "$folder"
}
