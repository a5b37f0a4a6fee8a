function [X, info] = lsmr(varargin)
%BACKRAY.LSMR  LSMR, whose gradient falls fastest.
%   [X, info] = backray.lsmr(A, b, K, [x0], [options])
%
%   The arguments, the options and what it minimises are those of backray.cgls.
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.lsmr(A, b, 20, [], struct('damp', 0.5));
%
%   See also backray.cgls.
[X, info] = backray.internal.solve('lsmr', nargout, varargin);
end
