function demo_drop_in()
% A script as for AIR Tools II: the phantom, then a row, a column and a simultaneous method, each stopped by DP.
[A, exact, x] = paralleltomo(128, 0:2:178);
rng(1);
noise = randn(size(exact));
noise = 0.02 * norm(exact) * noise / norm(noise);

options.lbound = 0;
options.stoprule.type = 'DP';
options.stoprule.taudelta = 1.05 * norm(noise);
images = {reshape(x, 128, 128)};
for method = {@columnaction, @cimmino, @kaczmarz}
  if isequal(method{1}, @kaczmarz)
    options.relaxpar = 0.05;
  end
  [X, info] = method{1}(A, exact + noise, 300, [], options);
  fprintf('%-13s stopped after %3d iterations, with the error %.3f\n', func2str(method{1}), info.finaliter, ...
          norm(X - x) / norm(x));
  images{end + 1} = reshape(X, 128, 128); %#ok<AGROW>
end
save_images('demo_drop_in', images, [0 0.5]);
end
