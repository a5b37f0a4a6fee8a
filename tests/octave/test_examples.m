function tests = test_examples()
% Every example in the help texts, in the manual and in examples/ runs, with or without a display.
tests = localfunctions();
end

function folder = root()
folder = fileparts(fileparts(which('backray_setup')));
end

function run_alone(code)
eval(code);
end

function test_help_of_every_function()
for name = public_functions()
  text = get_help_text(name{1});
  assert(strncmpi(text, name{1}, numel(name{1})), '%s has no help', name{1});
  example = regexp(text, 'Example:\n(.*?)(\n\n|$)', 'tokens', 'once');
  assert(~isempty(example), '%s has no example', name{1});
  run_alone(example{1});
  assert(~isempty(strfind(fileread(fullfile(root(), 'docs', 'functions.md')), name{1})), '%s is not in the manual', ...
         name{1});
end
end

function test_manual()
for page = [{fullfile(root(), 'README.md')}, glob(fullfile(root(), 'docs', '*.md'))']
  code = blocks_of(page{1}, 'matlab');  %#ok<NASGU>
  said = evalc('run_alone(code)');
  for line = regexp(blocks_of(page{1}, 'text'), '[^\n]+', 'match')
    assert(has_line(said, line{1}), '%s does not print: %s\nIt prints: %s', page{1}, line{1}, said);
  end
end
end

function test_the_manuals_numbers_count()
said = sprintf('First.\nThe shift is -2.4399e-1 after 64 (or 9114) steps.\n');
assert(has_line(said, 'The shift is -2.4401e-1 after 64 (or 9115) steps.'));
for wrong = {'-2.4399e-2 after 64', '2.4399e-1 after 64', '-2.45e-1 after 64', '-2.4399e-1 after 65'}
  assert(~has_line(said, ['The shift is ' wrong{1}]));
end
end

function text = blocks_of(page, language)
blocks = regexp(fileread(page), ['```' language '\n(.*?)```'], 'tokens');
blocks = [{''}, blocks{:}];
text = [blocks{:}];
end

function answer = has_line(text, line)
% Whether TEXT has the words of LINE, and its numbers to 0.1%: their last digits differ between processors.
[numbers, words] = regexp(line, '-?\d+(\.\d+)?(e-?\d+)?', 'match', 'split');
pattern = strjoin(cellfun(@(word) regexptranslate('escape', word), words, 'UniformOutput', false), ...
                  '(-?\\d+(?:\\.\\d+)?(?:e-?\\d+)?)');
is_near = @(found) isempty(numbers) || all(abs(str2double(found) - str2double(numbers)) <= 1e-3 * abs(str2double(numbers)));
answer = any(cellfun(is_near, regexp(text, pattern, 'tokens')));
end

function names = demos_of_make()
names = {'demo_unmatched', 'demo_phantom'};
end

function run_elsewhere(shell_prefix, lines)
examples = sprintf('addpath(''%s'');', fullfile(root(), 'examples'));
[status, output] = in_new_octave(strjoin([{examples}, lines], newline()), ['timeout 600 ' shell_prefix]);
assert(status == 0, '%s: %s', shell_prefix, output);
end

function test_demos_of_make_with_and_without_a_display()
for shell_prefix = {'env -u DISPLAY', 'xvfb-run -a'}
  run_elsewhere(shell_prefix{1}, demos_of_make());
  cellfun(@assert_picture, demos_of_make());
end
end

function test_demos_besides()
files = dir(fullfile(root(), 'examples', 'demo_*.m'));
for name = setdiff(strrep({files.name}, '.m', ''), demos_of_make())
  feval(name{1});
  assert_picture(name{1});
end
end

function test_plots_with_a_display_that_is_gone()
run_elsewhere(['env DISPLAY=' tempname()], {'assert_plots(''gnuplot'')'});
end

function test_plots_with_fltk()
run_elsewhere('xvfb-run -a', {'assert_plots(''fltk'')'});
end

function test_plots_with_qt()
% Only octave has qt. It takes the place of octave-cli, which becomes the name of the shell.
run_elsewhere('xvfb-run -a sh -c ''exec octave "$@"''', {'assert_plots(''qt'')'});
end
