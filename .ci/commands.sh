# For .ci/run and .ci/floors: run the commands installed in $environment, in the current folder.
# They get an empty PATH, as in a slim container, so that none can lean on another program.

ran=" "

ends_with() {
  local wanted=$1 program=$2 status=0
  shift 2
  echo "+ $program $*"
  timeout -k 10 600 env -u PYTHONPATH -u PYTHONDONTWRITEBYTECODE PATH= \
    "$environment/bin/$program" "$@" >out.txt 2>&1 || status=$?
  if [ $status != "$wanted" ] || grep -qE 'Traceback|[a-z]Warning' out.txt; then
    cat out.txt
    echo "FAILED: status $status, and $wanted was expected"
    exit 1
  fi
}

works() {
  ends_with 0 worstcase "$@"
  ran+="$1 "
}

command_names() {
  "$environment/bin/worstcase" --help | sed -n '/^Commands:/,$s/^  \([a-z-]\+\) .*/\1/p' | grep .
}

# It leaves r.json, adversary.csv, policy.csv and the folder study for further commands.
each_command_once() {
  printf 'item,picks_left,quantile\n1,1,0.1\n1,2,0.1\n' >policy.csv
  works solve -k 2 -l 2 -n 1000 --out r.json
  works simplify -k 2 -n 20 --atoms 3 --steps 2 --latex small.tex --script check.py
  works export r.json --rare 1e-3 --out adversary.csv
  works evaluate adversary.csv -k 2 -n 20
  works simulate adversary.csv -k 2 -n 20
  works audit policy.csv -k 2 -n 20
  works compare -k 2 -n 20
  works write-lp -k 2 -n 10 --out cells.mps
  works infimum -k 1 --up-to 10 --out every-n --processes 2
  works sweep -k 1..2 -n 3,10 --out study --processes 2
  works verify study --processes 2
  works report study --out report.html --out table.csv --out table.md --out table.tex
  works plot ratio study --out figure.png
  local names name
  names=$(command_names)
  for name in $names; do
    [[ $ran == *" $name "* ]] || { echo "FAILED: .ci/commands.sh never runs $name"; exit 1; }
  done
}
