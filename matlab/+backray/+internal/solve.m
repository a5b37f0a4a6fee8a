function [X, info, ext] = solve(method, outputs, given, varargin)
% What every solver does with its arguments GIVEN. VARARGIN holds further options, by name and value.
backray.internal.need('solver', numel(given), 'A', 'b', 'K');
[A, b, K, x0, options] = backray.internal.optional('solver', given);
b = backray.internal.gathered(b);
if isnumeric(b) && ~isreal(b) && any(imag(b(:))) && ~isempty(backray.internal.air_fields(method))
  [X, info, ext] = backray.internal.complex_solve(method, outputs, {A, b, K, x0, options}, varargin{:});
  return
end
operator = backray.internal.operator('solver', 'A', A);
b = backray.internal.vector('solver', 'b', b, operator.sizes{1}, operator.is_object);
x0 = cast(backray.internal.vector('solver', 'x0', x0, operator.sizes{2}, operator.is_object), class(b));
if numel(K) > 1e8
  error('backray:solver:memory', 'K: lists %d iterations to save, which needs %.3g GB; give fewer', ...
        numel(K), 8e-9 * numel(K) * (operator.shape(2) + 1));
end
K = backray.internal.iterations(method, K);
options = backray.internal.solver_options(method, options, operator, K);
for i = 1:2:numel(varargin)
  if isfield(options, varargin{i}) && ~isempty(varargin{i + 1})
    warning('backray:solver:options', 'options: %s ignores %s, which the first argument gives', method, varargin{i});
  end
end
packed = backray.internal.pack('solver', options, 'skip_history', outputs < 2, 'keep_weights', outputs > 2, ...
                               varargin{:});
if isfield(options, 'progress')
  end_the_bar = onCleanup(@() backray.internal.progress());
end
info = backray.internal.call('solver', 'solve', method, operator.recipe{:}, b, K, x0, packed{:});

X = info.x;
ext = struct('M', 1, 'D', 1);
estimate = struct();
for name = fieldnames(info)'
  if any(strcmp(name{1}, {'M', 'D'}))
    ext.(name{1}) = info.(name{1});
  elseif strncmp(name{1}, 'estimate_', 9)
    estimate.(name{1}(10:end)) = info.(name{1});
  elseif ~strcmp(name{1}, 'x')
    continue
  end
  info = rmfield(info, name{1});
end
if isfield(estimate, 'lambda')
  info.estimate = backray.internal.estimate(estimate);
end
if isfield(info, 'order')
  info.order = info.order + 1;
end
end
