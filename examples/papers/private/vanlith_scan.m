function [A, x, noisy, level] = vanlith_scan(pick, phantom)
% The problem of van Lith et al. (2021, section 5), and its usual relative noise level. [b, sigma] = noisy(x, level)
% draws data of the image x. A is matrix-free, which spares each of the many short runs a copy of the matrix by rows.
N = pick(128, 48);
views = 120 * N / 128;
A = paralleltomo(N, (0:views - 1) * 180 / views, [], [], 0, 0);
x = reshape(phantomgallery(phantom, N), [], 1);
noisy = @(x, level) draw(A(x, 'notransp'), level);
% The quick grid amplifies noise less, and needs more of it for the error to turn.
level = pick(8e-3, 2e-2);
end

function [b, sigma] = draw(b, level)
sigma = level * norm(b) / sqrt(numel(b));
b = b + sigma * randn(size(b));
end
