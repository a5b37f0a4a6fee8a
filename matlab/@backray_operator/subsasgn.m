function A = subsasgn(A, index, value)
% A(i, :) = [] and A(:, j) = [] leave an operator, and any other assignment a matrix.
if ~strcmp(index(1).type, '()')
  backray.internal.refuse('operator', 'assignment', 'an operator has no fields to set; make a new one');
end
is_deletion = isscalar(index) && numel(index.subs) == 2 && isequal(size(value), [0 0]);
if ~is_deletion || ~any(cellfun(@(subscript) is_colon(subscript), index.subs))
  A = on_entries('subsasgn', A, index, value);
  return
end
dimension = 1 + ~is_colon(index.subs{2});
kept = 1:A.shape(dimension);
kept(index.subs{dimension}) = [];
A = selection(A, dimension, kept);
end
