function tau = train_dpme(varargin)
%TRAIN_DPME  Train the safety factor tau of the stopping rule DP or ME.
%   tau = train_dpme(A, b_exact, x_exact, method, type, delta, s, kmax, [options])
%
%   Adds s samples of noise of the norm delta to b_exact, runs the solver `method` with its options for at most
%   kmax iterations on each, and returns the mean tau with which the rule `type` stops at the least error.
%
%   Example:
%     [A, b, x] = paralleltomo(16);
%     tau = train_dpme(A, b, x, @sart, 'DP', 0.05 * norm(b), 3, 200);
%
%   See also train_relaxpar.
backray.internal.need('training', nargin, 'A', 'b_exact', 'x_exact', 'method', 'type', 'delta', 's', 'kmax');
[A, b, x, method, type, delta, s, kmax, options] = backray.internal.optional('training', varargin);
s = backray.internal.scalar('training', 's', s);
if s < 1 || s ~= round(s) || isinf(s)
  backray.internal.refuse('training', 's', 'must be a whole number from 1 on');
end
if isempty(b)
  backray.internal.refuse('training', 'b_exact', 'is empty');
end
[run, ray_weights] = backray.internal.training_run(method, A, numel(x), options, false);
result = backray.internal.on_operator('training', 'train_dpme', A, {'b_exact', b}, [], 'x_exact', x, 'method', run, ...
                                      'type', type, 'delta', delta, 'noise', randn(numel(b), s), 'kmax', kmax, ...
                                      'ray_weights', ray_weights);
tau = result.tau;
end
