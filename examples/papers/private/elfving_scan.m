function [A, b, x, B, scale] = elfving_scan(N, angles)
% The problem of Elfving and Hansen (2018, section 4), scaled to norm 1, and its thresholded transpose.
[A, ~, x] = paralleltomo(N, angles);
[~, info] = landweber(A, ones(size(A, 1), 1), 1);
scale = sqrt(info.rho);
A = A / scale;
% The paper drops "about half" of the entries, and gives the relative norm of what is dropped.
dropped = sqrt(cumsum(sort(nonzeros(A)).^2));
[b, B] = deal(A * x, backray.thresholded_transpose(A, mean(dropped <= 0.406 * dropped(end))));
end
