function [X, info] = columnaction(varargin)
%COLUMNACTION  Column action: adjust one pixel after another, towards a least-squares solution.
%   [X, info] = columnaction(A, b, K, [x0], [options])
%
%   The arguments and the options of every solver are in help kaczmarz. Options of this one:
%     relaxpar  between 0 and 2 (default 0.25)
%     damp      adds this share of the largest squared column norm to each (default 0)
%     THR       a pixel whose step is below this share of max(abs(x)) is given a rest (default 1e-4)
%     Kbegin    from this iteration on (default 10)
%     Nunflag   for a random number of sweeps, up to this (default max(K)/4)
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = columnaction(A, b, 10, [], struct('lbound', 0));
%
%   See also cart, kaczmarz.
[X, info] = backray.internal.solve('columnaction', nargout, varargin);
end
