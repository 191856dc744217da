# Finds or installs QGIS and Python tools for ./run. What it installs is kept in $CACHE.
CACHE=${MGK_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/mgk-planner}
CONDA_QGIS=$CACHE/qgis
LINT_TOOLS=(ruff==0.17.8 mypy==2.5.0 bandit import-linter "numpy<2.5" matplotlib jinja2 types-python-dateutil)
BUNDLED=charset-normalizer==3.5.2 # goes into the ZIP, so it must run on Python 3.9
export QT_QPA_PLATFORM=${QT_QPA_PLATFORM:-offscreen} PIP_DISABLE_PIP_VERSION_CHECK=1

say() { echo "run: $*" >&2; }
has() { command -v "$1" >/dev/null; }
has_qgis() { "$1" -c 'import qgis.core' 2>/dev/null; }

apt_install() {
  local as_root=()
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  say "installing $* with apt-get"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >/dev/null
}

use_installed_qgis() {
  local python
  for python in "$(command -v python3)" /usr/bin/python3; do
    if has_qgis "$python"; then
      PYTHON=$python
      return
    fi
  done
  return 1
}

use_conda_qgis() {
  if [ ! -e "$CONDA_QGIS/complete" ]; then
    local conda
    conda=$(command -v micromamba || command -v mamba || command -v conda) || return 1
    say "installing QGIS from conda-forge into $CONDA_QGIS"
    rm -rf "$CONDA_QGIS"
    "$conda" create -y -q -p "$CONDA_QGIS" --override-channels -c conda-forge \
      qgis=3.44 scipy geopandas matplotlib-base jinja2 pytest pytest-xdist hypothesis pip >&2 || return 1
    touch "$CONDA_QGIS/complete"
  fi
  export CONDA_PREFIX=$CONDA_QGIS PATH=$CONDA_QGIS/bin:$PATH
  local script
  set +eu # the packages' own activation scripts are not written for these
  for script in "$CONDA_QGIS"/etc/conda/activate.d/*.sh; do source "$script" >/dev/null; done
  set -eu
  PYTHON=$CONDA_QGIS/bin/python
}

use_debian_qgis() {
  PYTHON=/usr/bin/python3
  has_qgis $PYTHON || { has apt-get && apt_install qgis python3-qgis python3-scipy python3-venv; }
}

# Sets PYTHON to an interpreter that imports qgis, or ends the script.
use_qgis() {
  case ${MGK_QGIS:-any} in
    conda) use_conda_qgis || true ;;
    debian) use_debian_qgis || true ;;
    *) use_installed_qgis || use_conda_qgis || use_debian_qgis || true ;;
  esac
  if ! has_qgis "${PYTHON:-false}"; then
    say "QGIS was not found and could not be installed. Install QGIS 3.22 or later, or micromamba, and run this again."
    exit 1
  fi
}

make_venv() {
  local python=$1 folder=$2
  shift 2
  [ -x "$folder/bin/pip" ] && return
  "$python" -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
  "$python" -m venv --clear "$@" "$folder"
}

# Adds the named libraries that QGIS's Python lacks, in a virtual environment that leaves that Python as it is.
use_libraries() {
  set -- charset_normalizer dateutil "$@" # the readers need these
  local lacking='import importlib.util, sys; print(*(n for n in sys.argv[1:] if not importlib.util.find_spec(n)))'
  [ -n "$("$PYTHON" -c "$lacking" "$@")" ] || return 0
  local folder missing numpy
  folder=$CACHE/libraries-$("$PYTHON" -c 'import sys; print(sys.executable, sys.version)' | cksum | cut -d' ' -f1)
  make_venv "$PYTHON" "$folder" --system-site-packages
  PYTHON=$folder/bin/python
  read -ra missing <<<"$("$PYTHON" -c "$lacking" "$@")"
  if [ ${#missing[@]} -gt 0 ]; then
    say "installing ${missing[*]}"
    # QGIS's compiled libraries need the NumPy that they were built with.
    numpy=$("$PYTHON" -c 'import numpy; print("numpy==" + numpy.__version__)' 2>/dev/null || echo numpy)
    missing=("${missing[@]/#dateutil/python-dateutil}")
    "$PYTHON" -m pip install -q "$numpy" "${missing[@]/#xdist/pytest-xdist}"
  fi
  # qgis_process and the desktop start their own Python, which must find them too.
  PYTHONPATH=$("$PYTHON" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')${PYTHONPATH:+:$PYTHONPATH}
  export PYTHONPATH
}

# The desktop test needs a screen: the QGIS 3.22 desktop crashes without one. conda-forge's draws off screen.
use_screen() { has xvfb-run || [[ $PYTHON == "$CONDA_QGIS"/* ]] || ! has apt-get || apt_install xvfb xauth; }

use_test_libraries() { use_libraries numpy scipy matplotlib jinja2 geopandas pytest xdist hypothesis "$@"; }

# Puts a plain virtual environment, without QGIS, first on the path.
use_venv() {
  make_venv python3 "$CACHE/$1"
  export PATH=$CACHE/$1/bin:$PATH
}

use_lint_tools() {
  use_venv lint
  python -m pip install -q "${LINT_TOOLS[@]}"
}
