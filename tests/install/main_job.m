function main_job()
% What every installation must be able to do.
assert(~isempty(strfind(path(), 'airtools')));
g = backray.geometry('parallel', 'grid', [32 32], 'angles', 0:7.5:172.5, 'bins', 20, 'pitch', 1.6);
A = backray.projector(g, 'model', 'joseph', 'back', 'pixel');
b = A * reshape(phantomgallery('smooth', 32), [], 1);
[~, info] = backray.shifted_ba(A, b, 200);
assert(abs(info.shift - 2 * 0.1219932655) < 1e-4 && info.resnorm(end) < 0.01 * norm(b));
end
