function found = tooth()
% A tooth in a parallel beam, from raw counts (TomoPy's sample data; UChicago Argonne, LLC; BSD licence). The
% picture shows CGLS without the offset, CGLS with it, and filtered backprojection after the stripes are removed.
scan = load(scan_file('tooth.mat'));
b = backray.normalize(scan.data, scan.data_white, scan.data_dark);
b = squeeze(b(:, 1, :))';
g = backray.geometry('parallel', 'grid', [640 640], 'angles', scan.theta, 'bins', 640);
blurred = backray.cgls(backray.projector(g), b, 10);

g.offset = backray.find_offset(g, b);
[x, info] = backray.cgls(backray.projector(g), b, 10);
found = struct('offset', g.offset, 'cgls', info.resnorm(end) / norm(b(:)));
fprintf('Offset found: %.2f bins. CGLS, 10 iterations: residual %.4f\n', found.offset, found.cgls);

filtered = backray.fbp(g, backray.remove_stripes(b), 'Shepp-Logan');
X = reshape([blurred, x, filtered], 640, 640, 3);
save_images('tooth', num2cell(X(151:510, 141:500, :), [1 2]), [0, max(x)]);
end
