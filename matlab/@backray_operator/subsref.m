function varargout = subsref(A, index)
% A(i, j), A(x, flag) and A.geometry; and A(k), which needs the entries.
subscripts = index(1).subs;
if strcmp(index(1).type, '.') && strcmp(subscripts, 'geometry')
  y = A.geometry;
elseif ~strcmp(index(1).type, '()')
  backray.internal.refuse('operator', 'index', 'an operator takes A(i, j), A(k), A(x, flag) and A.geometry');
elseif numel(subscripts) ~= 2
  y = on_entries('subsref', A, index(1));
elseif is_colon(subscripts{2}) || isnumeric(subscripts{2}) || islogical(subscripts{2})
  y = submatrix(A, subscripts);
else
  y = backray.internal.by_flag(A, subscripts{:}, true);
end
if numel(index) > 1
  y = subsref(y, index(2:end));
end
varargout = {y};
end

function A = submatrix(A, subscripts)
% One row or column is no larger than an image or the data, and scripts use it as a vector.
for dimension = 1:2
  if ~is_colon(subscripts{dimension})
    A = selection(A, dimension, subscripts{dimension});
  end
end
if A.shape(1) == 1
  A = sparse(A);
elseif A.shape(2) == 1
  A = sparse(A * 1);
end
end
