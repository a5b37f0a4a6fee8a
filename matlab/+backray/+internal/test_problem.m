function [A, b, x, varargout] = test_problem(name, outputs, given, varargin)
% What every test problem does with its arguments GIVEN. VARARGIN names those between N and isDisp; their values,
% with the defaults filled in, are the further outputs.
backray.internal.need('problem', numel(given), 'N');
values = cell(1, numel(varargin) + 3);
[values{:}] = backray.internal.optional('problem', given);
N = backray.internal.scalar('problem', 'N', values{1});
pause_time = backray.internal.scalar('problem', 'isDisp', values{end - 1}, 0);
options = struct('N', N);
for i = 1:numel(varargin)
  options.(varargin{i}) = backray.internal.numbers('problem', varargin{i}, values{i + 1});
end
packed = backray.internal.pack('problem', options);
with_paths = backray.internal.pack('problem', options, 'paths', pause_time > 0);
setup = backray.internal.call('problem', 'test_problem_describe', name, with_paths{:});
varargout = cellfun(@(field) setup.(field), varargin, 'UniformOutput', false);
% The first two are the angles, or the number of seismic sources; and the measurements for each of them.
[views, rays] = varargout{1:2};
if ~isfield(setup, 's')
  [views, varargout{1}] = deal(numel(views), views');
  if ~isempty(options.(varargin{1}))
    varargout{1} = options.(varargin{1});
  end
end

recipe = [{'problem', name}, packed];
if backray.internal.scalar('problem', 'isMatrix', values{end}, 1)
  A = backray.internal.call('problem', 'operator_store', recipe{:});
  product = A;
else
  product = backray_operator(recipe, [rays * views, N^2], {[rays, views], [N, N]}, [], name);
  A = backray.internal.as_handle(product);
end
[b, x] = deal([]);
if outputs > 1 || pause_time > 0
  x = reshape(phantomgallery(setup.phantom, N), [], 1);
  b = full(product * x);
end
if pause_time > 0
  backray.internal.draw_paths(reshape(x, N, N), reshape(setup.paths, 4, rays, views), name, pause_time);
end
end
