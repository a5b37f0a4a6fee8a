function value = vector(area, name, value, sizes, keep_single)
% An image or its data as a column. An array of several dimensions must have the SIZES, if those are known.
value = backray.internal.numbers(area, name, value, keep_single);
given = size(value);
[given, sizes] = deal(given(given ~= 1), sizes(sizes ~= 1));
if numel(given) > 1 && numel(value) == prod(sizes) && ~all(ismember(cumprod(given), cumprod(sizes)))
  hint = '';
  if isequal(sort(given), sort(sizes))
    hint = '; it looks transposed';
  end
  backray.internal.refuse(area, name, 'is %s, but must be %s%s', mat2str(given), mat2str(sizes), hint);
end
value = value(:);
end
