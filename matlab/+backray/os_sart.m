function [X, info] = os_sart(varargin)
%BACKRAY.OS_SART  SART on ordered subsets of the views.
%   [X, info] = backray.os_sart(A, b, K, [x0], [options])
%
%   options.blocks is the number of subsets (default 10). Each has every so-manyth view, and they are visited far
%   apart, unless options.order is 'natural' or a list. A matrix needs options.views. The other arguments and options
%   are those of backray.block_row.
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.os_sart(A, b, 5, [], struct('views', 180, 'lbound', 0));
%
%   See also backray.block_row, sart.
[X, info] = backray.internal.solve('os_sart', nargout, varargin);
end
