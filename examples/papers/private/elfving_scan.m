function [A, b, x, B, scale] = elfving_scan(N, angles)
% The problem of Elfving and Hansen (2018, section 4), scaled to norm 1, and its thresholded transpose.
[A, ~, x] = paralleltomo(N, angles);
[~, info] = landweber(A, ones(size(A, 1), 1), 1);
scale = sqrt(info.rho);
A = A / scale;
[b, B] = deal(A * x, backray.thresholded_transpose(A, 0.5));
end
