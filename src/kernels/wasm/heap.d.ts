// AssemblyScript has this, but its own declarations leave it out.
declare namespace heap {
  function reset(): void;
}
