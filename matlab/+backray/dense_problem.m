function [A, B, x] = dense_problem(varargin)
%BACKRAY.DENSE_PROBLEM  A small dense unmatched pair (Dong et al. 2019, section 5.1).
%   [A, B, x] = backray.dense_problem([n], [smallest], [mismatch])
%
%   A is a random n x n matrix (64) whose singular values fall from 1 to smallest (1e-4), and whose singular
%   vectors oscillate more and more. B is A' plus Gaussian noise of the norm mismatch (0.05). x has two humps.
%   rng makes it repeatable.
%
%   Example:
%     [A, B, x] = backray.dense_problem();
%     lambda = backray.leftmost_eig(backray.pair(A, B), struct('maxdim', 64));
[n, smallest, mismatch] = backray.internal.optional('problem', varargin);
packed = backray.internal.pack('problem', [], 'n', n, 'smallest', smallest, 'mismatch', mismatch, ...
                               'seed', backray.internal.seed());
result = backray.internal.call('problem', 'dense_problem', packed{:});
[A, B, x] = deal(result.A, result.B, result.x);
end
