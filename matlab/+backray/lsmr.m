function [X, info] = lsmr(varargin)
%BACKRAY.LSMR  LSMR, whose gradient falls fastest.
%   [X, info] = backray.lsmr(A, b, K, [x0], [options])
%
%   It minimises norm(A*x - b)^2 + damp^2*norm(x)^2, with options.damp (default 0), and takes no bounds.
%   The arguments and the options of every solver are in help kaczmarz.
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.lsmr(A, b, 20, [], struct('damp', 0.5));
%
%   See also backray.cgls.
[X, info] = backray.internal.solve('lsmr', nargout, varargin);
end
