#!/usr/bin/env bash
# Cross-compiles for 64-bit ARM, and runs under QEMU the simulator's tests, the command's quick ones
# and the comparisons with NEST. It needs Debian, and leaves the machine's own architectures alone.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
sysroot=$root/build/arm-root
cd "$root"
scripts/packages.sh arm study test

if [[ ! -e $sysroot/complete ]]; then
  state=$root/build/arm-apt
  mkdir -p "$state/lists/partial" "$state/archives/partial" "$sysroot"
  touch "$state/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root
    -o "Dir::State=$state" -o "Dir::State::status=$state/status" -o "Dir::Cache=$state")
  mapfile -t libraries < <(scripts/packages.sh --list build | grep -e '-dev$' | grep -v xbyak)
  "${apt[@]}" update
  "${apt[@]}" install --yes --download-only --no-install-recommends \
    "${libraries[@]}" catch2 librapidcheck-dev libgomp1
  for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$sysroot"; done
  # An absolute link would lead out of the root.
  while read -r link target; do
    ln -sfr "$sysroot$target" "$link"
  done < <(find "$sysroot" -lname '/*' -printf '%p %l\n')
  rm -r "$state"
  touch "$sysroot/complete"
fi

cmake --preset release -B build/arm --toolchain "$root/cmake/Aarch64.cmake" \
  -DESPALIER_MPI=OFF -DESPALIER_WERROR=ON >/dev/null
cmake --build build/arm --parallel "$(nproc)" --target test_simulator espalier
ctest --test-dir build/arm --output-on-failure --timeout 5000 --tests-regex '^simulator$'

emulated=$root/build/arm/bin/espalier-emulated
printf '#!/usr/bin/env bash\nexec qemu-aarch64 -cpu cortex-a72 -L %q %q "$@"\n' \
  "$sysroot" "$root/build/arm/bin/espalier" >"$emulated"
chmod +x "$emulated"
pytest=(env "ESPALIER_BINARY=$emulated" /usr/bin/python3 -m pytest -q --numprocesses "$(nproc)")
"${pytest[@]}" -m sanitized --ignore tests/python
"${pytest[@]}" tests/cli/test_agreement.py -k portable
