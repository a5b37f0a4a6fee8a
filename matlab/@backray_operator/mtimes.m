function y = mtimes(A, x)
% A*x for one or more columns, or for one image in its own shape; and y'*A.
if ~isa(A, 'backray_operator')
  y = (x' * backray.internal.numbers('operator', 'x', A, true)')';
  return
end
operator = backray.internal.operator('operator', 'A', A);
n = operator.shape(2);
x = backray.internal.numbers('operator', 'x', x, true);
if size(x, 1) ~= n || ~ismatrix(x)
  if numel(x) ~= n || isrow(x)
    backray.internal.refuse('operator', 'x', 'is %s, but must have %d rows', mat2str(size(x)), n);
  end
  x = backray.internal.vector('operator', 'x', x, operator.sizes{2}, true);
end
if size(x, 2) == 0
  y = zeros(operator.shape(1), 0, class(x));
else
  y = backray.internal.call('operator', 'forward', operator.recipe{:}, x);
end
end
