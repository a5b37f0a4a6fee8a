function [A, x, noisy] = vanlith_scan(pick, phantom)
% The problem of van Lith et al. (2021, section 5). [b, sigma] = noisy(x, level) draws data of the image x.
% A is matrix-free, which spares each of the many short runs a copy of the matrix by rows.
N = pick(128, 48);
views = 120 * N / 128;
A = paralleltomo(N, (0:views - 1) * 180 / views, [], [], 0, 0);
x = reshape(phantomgallery(phantom, N), [], 1);
% The quick grid amplifies noise less, and needs more of it for the error to turn as early.
gain = pick(1, 2.5);
noisy = @(x, level) draw(A(x, 'notransp'), gain * level);
end

function [b, sigma] = draw(b, level)
sigma = level * norm(b) / sqrt(numel(b));
b = b + sigma * randn(size(b));
end
