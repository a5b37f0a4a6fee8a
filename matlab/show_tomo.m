function show_tomo(varargin)
%SHOW_TOMO  Show rows of a test problem's matrix as images, one after another.
%   show_tomo(A, [rows], [pause])
%
%   rows is by default all of them, and the pause 0.1 seconds.
%
%   Example:
%     show_tomo(paralleltomo(16), 700:702, 0);
backray.internal.need('show', nargin, 'A');
[A, rows, pause_time] = backray.internal.optional('show', varargin);
operator = backray.internal.operator('show', 'A', A);
pause_time = backray.internal.scalar('show', 'pause', pause_time, 0.1);
if pause_time < 0
  backray.internal.refuse('show', 'pause', 'must not be negative');
end
[m, n] = deal(operator.shape(1), operator.shape(2));
sizes = operator.sizes{2};
if numel(sizes) ~= 2
  sizes = round(sqrt(n)) * [1 1];
end
if prod(sizes) ~= n || n == 0
  backray.internal.refuse('show', 'A', 'has %d columns, which make no square image', n);
end
if isempty(rows)
  rows = 1:m;
end
rows = backray.internal.numbers('show', 'rows', rows);
if ~all(ismember(rows(:), 1:m))
  backray.internal.refuse('show', 'rows', 'must be whole numbers from 1 to %d', m);
end
for i = rows(:)'
  if strcmp(operator.recipe{1}, 'matrix')
    row = full(operator.recipe{2}(i, :));
  else
    row = backray.internal.call('show', 'forward', 'transposed', operator.recipe{:}, double((1:m)' == i));
  end
  backray.show(reshape(row, sizes));
  title(sprintf('row %d of %d', i, m));
  drawnow();
  pause(pause_time);
end
end
