// Each line that ends in "wrong" has an error, and no other line has.

var cells: [int]int;

procedure Clear(n: int)
  modifies cells;
  ensures (forall i: int :: 0 <= i && i < n ==> cells[i] == 0);
{
  var k: int;
  k := 0;
  while (k < n)
    invariant (forall i: int :: 0 <= i && i < k ==> cells[i] == 0);
  {
    cells[k] := 0;
    k := k + 1;
  }
}

procedure Use(n: int)
  modifies cells;
{
  call Clear(n);
  if (n > 2) {
    assert cells[2] == 0;
    assert cells[n] == 0; // wrong
  } else {
    assert n > 0; // wrong
  }
}
