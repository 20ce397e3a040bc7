// Each line that ends in "wrong" has an error, and no other line has.

function Sum(s: seq<int>): int {
  if s == [] then 0 else s[0] + Sum(s[1..])
}

lemma SumOfNaturals(s: seq<int>)
  requires forall i :: 0 <= i < |s| ==> s[i] >= 0
  ensures Sum(s) >= 0
{
  if s != [] { SumOfNaturals(s[1..]); }
}

method Find(a: array<int>, key: int) returns (at: int)
  ensures 0 <= at ==> at < a.Length && a[at] == key
  ensures at < 0 ==> forall i :: 0 <= i < a.Length ==> a[i] != key
{
  at := 0;
  while at < a.Length
    invariant 0 <= at <= a.Length
    invariant forall i :: 0 <= i < at ==> a[i] != key
  {
    if a[at] == key { return; }
    at := at + 1;
  }
  at := -1;
}

method Ends(a: array<int>, first: bool) returns (value: int)
{
  if first {
    value := a[0]; // wrong
  } else if a.Length > 0 {
    value := a[a.Length - 1];
    assert value == a[0]; // wrong
  }
}
