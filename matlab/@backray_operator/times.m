function C = times(A, w)
% A .* w; an operator for a number, or for a column or a row of them that scales the rows or the columns.
if ~isa(A, 'backray_operator')
  [A, w] = deal(w, A);
end
[m, n] = size(A);
if isobject(w) || ~ismatrix(w) || ~ismember(size(w), [1 1; m 1; 1 n], 'rows')
  C = on_entries('times', A, w);
elseif isscalar(w)
  C = multiple(A, w);
elseif iscolumn(w)
  C = product(spdiags(backray.internal.numbers('operator', 'factor', w), 0, m, m), A);
else
  C = product(A, spdiags(backray.internal.numbers('operator', 'factor', w)', 0, n, n));
end
end
