function demo_phantom()
% From 60 noisy fan-beam views: the phantom, filtered backprojection, SART, and total variation.
g = backray.geometry('fan', 'grid', [256 256], 'angles', 0:6:354, 'bins', 384, 'pitch', 2, ...
                     'source_origin', 512, 'source_detector', 1024);
A = backray.projector(g);
[x, b] = backray.shepp_logan(g);
rng(1);
b = backray.add_noise(b, 0.01);

options = struct('lbound', 0);
X = [x, backray.fbp(A, b, 'Hann'), sart(A, b, 100, [], options), backray.tv(A, b, 200, [], options)];
fprintf('Relative errors: FBP %.3f, SART %.3f, TV %.3f\n', sqrt(sum((X(:, 2:4) - x).^2)) / norm(x));
save_images('demo_phantom', num2cell(reshape(X, 256, 256, 4), [1 2]), [0 0.5]);
end
