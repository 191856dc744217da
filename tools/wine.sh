# `./run wine`: the core's tests on Windows' own Python and libraries, under Wine. It needs micromamba.
WINDOWS=$CACHE/windows

use_windows_python() {
  has wine || apt_install --no-install-recommends wine wine64
  if [ ! -e "$WINDOWS/complete" ]; then
    say "installing Windows' Python into $WINDOWS"
    [ -e "$WINDOWS/python/python.exe" ] ||
      micromamba create -y -q -p "$WINDOWS/python" --platform win-64 --override-channels -c conda-forge python=3.12
    # pip judges a dependency's markers by this machine, so those that only Windows needs are named too.
    python3 -m pip install -q --upgrade --target "$WINDOWS/python/Lib/site-packages" --no-compile \
      --platform win_amd64 --python-version 3.12 --only-binary :all: \
      "numpy<2" scipy geopandas matplotlib jinja2 charset-normalizer networkx pytest hypothesis colorama tzdata
    touch "$WINDOWS/complete"
  fi
  # Python's query of the machine crashes Wine 8's wbemprox, and a crash must not wait for a debugger.
  export WINEPREFIX=$WINDOWS/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,wbemprox,winedbg.exe="
  export WINEPATH="$WINDOWS/python;$WINDOWS/python/Library/bin"
  unset PYTHONPATH PROJ_DATA GDAL_DATA GDAL_DRIVER_PATH # of a QGIS for this machine
}

test_on_windows() {
  use_windows_python
  # Under Wine, Python starts only with pipes for its streams.
  : | wine "$WINDOWS/python/python.exe" -m pytest -p no:cacheprovider "${@:-tests/core}" 2>&1 | cat
}
