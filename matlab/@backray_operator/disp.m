function disp(A)
% What the operator is.
prefix = '';
if strcmp(A.recipe{1}, 'transposed')
  prefix = 'the back product of: ';
end
fprintf('  %d x %d Backray operator, %s%s\n', A.shape, prefix, A.description);
g = A.geometry;
if ~isempty(g)
  sizes = A.sizes{1 + ~isempty(prefix)};
  fprintf('  %s scan: grid %s, pixel %s, bins %s, %d views\n', ...
          g.kind, mat2str(g.grid), mat2str(g.pixel, 4), mat2str(g.bins), sizes(end));
end
end
