function [X, info] = block_row(varargin)
%BACKRAY.BLOCK_ROW  A simultaneous step for each block of rows in turn.
%   [X, info] = backray.block_row(A, b, K, [x0], [options])
%
%   The arguments and the options of every solver are in help kaczmarz. Options of this one:
%     blocks    their number, or a cell of lists of rows. By default one for each view, if known, else 10
%     weights   'sart' (default), 'cimmino', 'bicav', 'drop', 'landweber', or 'kaczmarz' for exact projections
%     relaxpar  by default 1 over each block's spectral radius; for a single block 1.9, as in sirt
%     mu        scales a whole sweep (default 1)
%     order     of the blocks: 'natural', 'spread' or a list
%     shift     as in backray.shifted_ba, for the whole sweep (default 0)
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.block_row(A, b, 5, [], struct('blocks', 180, 'weights', 'bicav', 'order', 'spread'));
%
%   See also backray.os_sart, backray.block_column.
[X, info] = backray.internal.solve('block_row', nargout, varargin);
end
