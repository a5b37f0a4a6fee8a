function A = parallel_pair(N, views, bins)
% The Joseph/pixel pair of Dong et al. (2019): N x N unit pixels, views over 180 degrees, bins 1.6 pixels wide.
g = backray.geometry('parallel', 'grid', [N N], 'angles', (0:views - 1) * 180 / views, 'bins', bins, 'pitch', 1.6);
A = backray.projector(g, 'model', 'joseph', 'back', 'pixel');
end
