function [bound, c_T] = noise_bound(varargin)
%BACKRAY.NOISE_BOUND  How far noise can have moved the iterates. For small problems.
%   [bound, c_T] = backray.noise_bound(kind, A, noise, K, [options])
%
%   The iteration is x = x + relaxpar*D*B*M*(b - A*x), with options.relaxpar and options.weights, or M and D.
%   kind  'general'  for any pair (Elfving and Hansen 2018, (33))
%         'range'    for noise whose part outside the range of A is lost in B (their (50))
%         'column'   for B = A' and M = I (their (57))
%         'psi'      for B = A', D = I and a psi rule, from the third iteration on (Nikazad and Karimpour 2016, (19))
%   c_T is the largest norm of a power of the iteration matrix, sampled up to max(K).
%
%   Example:
%     bound = backray.noise_bound('general', backray.dense_problem(), 1e-3 * randn(64, 1), [10 100]);
%
%   See also backray.split_error.
backray.internal.need('analysis', nargin, 'kind', 'A', 'noise', 'K');
[kind, A, noise, K, options] = backray.internal.optional('analysis', varargin);
result = backray.internal.on_operator('analysis', 'noise_bound', A, {'noise', noise}, options, 'kind', kind, 'K', K);
[bound, c_T] = deal(result.bound, result.c_T);
end
