<?xml version="1.0"?>
<!-- SMT-COMP's single-query track for BenchExec. Its timelimit is CPU time, here 1200 s on each of four cores. -->
<benchmark tool="competition.wlog_tool" walltimelimit="1200 s" timelimit="4800 s" cpuCores="4" memlimit="30 GB">
  <option name="--models">smt-comp</option>

  <rundefinition name="wlog"/>
  <rundefinition name="z3-wlog">
    <option name="--solver">z3</option>
  </rundefinition>

  <!-- scripts/fetch-smtlib QF_NRA writes this list. -->
  <tasks name="QF_NRA">
    <includesfile>../smt-lib/QF_NRA.set</includesfile>
  </tasks>
</benchmark>
