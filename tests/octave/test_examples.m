function tests = test_examples()
% Every example in the help texts, in the manual and in examples/ runs.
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
  blocks = regexp(fileread(page{1}), '```matlab\n(.*?)```', 'tokens');
  blocks = [{''}, blocks{:}];
  run_alone([blocks{:}]);
end
end

function test_demos_and_papers_write_their_pictures()
demos = dir(fullfile(root(), 'examples', 'demo_*.m'));
papers = dir(fullfile(root(), 'examples', 'papers', '*20*.m'));
assert(numel(papers) == 21);
for file = [demos; papers]'
  name = file.name(1:end - 2);
  quick = repmat({true}, 1, abs(nargin(name)));
  feval(name, quick{:});
  assert(~isempty(imread(fullfile(getenv('BACKRAY_PICTURES'), [name '.png']))));
end
end
