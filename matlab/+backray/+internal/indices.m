function list = indices(name, list)
% A list of rows or columns as a column, counted from 0.
list = backray.internal.numbers('solver', name, list);
if isempty(list) || ~all(list(:) >= 1 & list(:) == round(list(:)))
  backray.internal.refuse('solver', name, 'must list whole numbers from 1 on');
end
list = list(:) - 1;
end
