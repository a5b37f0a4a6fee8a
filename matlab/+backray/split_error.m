function errors = split_error(varargin)
%BACKRAY.SPLIT_ERROR  Split a solver's error into iteration error and noise error.
%   errors = backray.split_error(method, A, b_exact, b, x_true, K, [options])
%
%   Runs one of Backray's solvers, given by its name or its handle, on the exact and on the noisy data. At the
%   iterations K, errors.total is the distance from the noisy run to x_true, errors.iteration that from the exact
%   run to x_true, and errors.noise that between the runs.
%
%   Example:
%     [A, b, x] = paralleltomo(16);
%     errors = backray.split_error(@kaczmarz, A, b, backray.add_noise(b, 0.05), x, 1:20);
%
%   See also backray.noise_bound.
backray.internal.need('analysis', nargin, 'method', 'A', 'b_exact', 'b', 'x_true', 'K');
[method, A, b_exact, b, x_true, K, options] = backray.internal.optional('analysis', varargin);
if isa(method, 'function_handle')
  method = func2str(method);
end
method = regexprep(backray.internal.word('analysis', 'method', method), '^@?(backray\.)?', '');
K = backray.internal.numbers('analysis', 'K', K);
options = backray.internal.solver_options(method, options, backray.internal.operator('analysis', 'A', A), K);
errors = backray.internal.on_operator('analysis', 'split_error', A, {'b', b}, options, ...
                                      'method', method, 'b_exact', b_exact, 'x_true', x_true, 'K', K);
end
