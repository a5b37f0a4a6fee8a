function A = dong_scan(N)
% The CT pair of Dong et al. (2019, section 5.2) for N x N pixels. Their B*A is 2.56 times that of unit pixels,
% which pixels of side 1.6 reproduce.
views = round(90 * N / 128);
g = backray.geometry('parallel', 'grid', [N N], 'pixel', 1.6, 'angles', (0:views - 1) * 180 / views, ...
                     'bins', N / 1.6, 'pitch', 2.56);
A = backray.projector(g, 'model', 'joseph', 'back', 'pixel');
end
