function y = subsref(A, index)
% A(x, flag), and A.geometry.
if strcmp(index(1).type, '()') && numel(index(1).subs) == 2 && ~isequal(index(1).subs{2}, ':') && ...
   ~isnumeric(index(1).subs{2})
  y = backray.internal.by_flag(A, index(1).subs{:}, true);
elseif strcmp(index(1).type, '.') && strcmp(index(1).subs, 'geometry')
  y = A.geometry;
else
  backray.internal.refuse('operator', 'index', ...
                          'an operator takes A(x, flag) and A.geometry; index sparse(A) for entries');
end
if numel(index) > 1
  y = subsref(y, index(2:end));
end
end
