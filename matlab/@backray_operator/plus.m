function C = plus(A, B)
% A + B, where either may be a matrix or a number. To expand a row or a column needs the entries.
if ~isa(A, 'backray_operator')
  [A, B] = deal(B, A);
end
if isnumeric(B) && isscalar(B)
  if B == 0
    C = A;
    return
  end
  B = product(repmat(B, A.shape(1), 1), ones(1, A.shape(2)));
elseif isnumeric(B) && isvector(B) && ~isequal(size(B), A.shape) && all(size(B) == A.shape | size(B) == 1)
  C = on_entries('plus', A, B);
  return
end
parts = {operand(A), operand(B)};
if ~isequal(parts{2}.shape, A.shape)
  backray.internal.refuse('operator', 'operand', 'a sum of %d x %d and %d x %d does not fit', A.shape, parts{2}.shape);
end
sizes = {known_sizes(parts, 1), known_sizes(parts, 2)};
[head, parts] = listed({'sum'}, parts);
C = combined(head, parts, A.shape, sizes, sprintf('a sum of %d', head{end}));
end
