function [x, info] = fixed_point(varargin)
%BACKRAY.FIXED_POINT  Where a BA iteration from 0 ends if it converges. For small problems.
%   [x, info] = backray.fixed_point(A, b, [shift])
%
%   x solves (B*A + shift*I)*x = B*b within the range of B. info.unique says whether there is exactly one such x
%   for every b, which without a shift is rank(B*A*B) = rank(B). Noise e in b moves x by at most
%   info.noise_gain*norm(e).
%
%   Example:
%     [A, B, x] = backray.dense_problem();
%     [limit, info] = backray.fixed_point(backray.pair(A, B), A * x, 1e-4);
%
%   See also backray.perturbation_bound.
backray.internal.need('analysis', nargin, 'A', 'b');
[A, b, shift] = backray.internal.optional('analysis', varargin);
result = backray.internal.on_operator('analysis', 'fixed_point', A, {'b', b}, [], 'shift', shift);
x = result.x;
info = struct('unique', result.unique ~= 0, 'noise_gain', result.noise_gain);
end
