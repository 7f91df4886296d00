//! The source keeps to the table of modules in docs/architecture.md, and its files form no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;

type Name = Vec<String>;

/// Outside tests, only these modules may name these.
const RESERVED: [(&str, &[&str]); 9] = [
    ("clap", &["cli"]),
    ("winit", &["host", "window", "web"]),
    ("egui", &["lab", "host", "web"]),
    ("wgpu", &["gpu", "render", "host", "web", "cli"]),
    ("meshopt", &["formats", "host"]),
    ("std::fs", &["formats", "cli"]),
    ("std::thread", &["batch", "window", "cli"]),
    ("std::time::Instant", &["window", "cli"]),
    ("pollster", &["gpu", "window", "cli"]),
];

/// What one file names, leaving out its tests.
#[derive(Default)]
struct Module {
    paths: Vec<Name>,
    imports: BTreeMap<String, Name>,
    methods: BTreeSet<String>,
}

impl Module {
    fn import(&mut self, mut prefix: Name, tree: &syn::UseTree) {
        match tree {
            syn::UseTree::Path(step) => {
                prefix.push(step.ident.to_string());
                self.import(prefix, &step.tree);
            }
            syn::UseTree::Name(syn::UseName { ident })
            | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
                if ident != "self" {
                    prefix.push(ident.to_string());
                }
                self.imports.insert(prefix.last().unwrap().clone(), prefix.clone());
                self.paths.push(prefix);
            }
            syn::UseTree::Group(group) => {
                group.items.iter().for_each(|item| self.import(prefix.clone(), item))
            }
            syn::UseTree::Glob(_) => self.paths.push(prefix),
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(Name::new(), &item.tree);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.methods.insert(call.method.to_string());
        syn::visit::visit_expr_method_call(self, call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.paths.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        syn::visit::visit_path(self, path);
    }
}

fn read(folder: &Path, parent: &[String], modules: &mut BTreeMap<Name, Module>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let name =
            if ["mod", "lib"].contains(&stem) { parent.to_vec() } else { [parent, &[stem.into()]].concat() };
        if ["tests", "fuzzing", "main"].contains(&stem) {
            continue;
        } else if path.is_dir() {
            read(&path, &name, modules);
        } else {
            let file = syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap();
            modules.entry(name).or_default().visit_file(&file);
        }
    }
}

/// The file that defines what `path` names in `from`, following re-exports; `None` for another crate's.
fn home(modules: &BTreeMap<Name, Module>, from: &[String], path: &[String]) -> Option<Name> {
    let mut module = from.to_vec();
    for (place, step) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(step)].concat();
        if step == "crate" {
            module.clear();
        } else if step == "super" {
            module.pop();
        } else if modules.contains_key(&child) {
            module = child;
        } else if let Some(import) = modules[&module].imports.get(step).filter(|import| import[0] != *step) {
            return home(modules, &module, &[import, &path[place + 1..]].concat());
        } else {
            return (place > 0).then_some(module);
        }
    }
    Some(module)
}

fn source() -> BTreeMap<Name, Module> {
    let mut modules = BTreeMap::new();
    read(Path::new("src"), &[], &mut modules);
    modules
}

/// For each file, the others that it uses.
fn uses() -> BTreeMap<Name, BTreeSet<Name>> {
    let modules = source();
    let of = |(name, module): (&Name, &Module)| {
        let homes = module.paths.iter().filter_map(|path| home(&modules, name, path));
        (name.clone(), homes.filter(|home| home != name).collect())
    };
    modules.iter().map(of).collect()
}

fn reachable<T: Ord + Clone>(edges: &BTreeMap<T, BTreeSet<T>>, start: &T) -> BTreeSet<T> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(node) = pending.pop() {
        pending.extend(edges[node].iter().filter(|&next| found.insert(next.clone())));
    }
    found
}

#[test]
fn each_module_uses_only_what_the_table_allows() {
    let quoted = |cell: &str| cell.split('`').skip(1).step_by(2).map(String::from).collect::<BTreeSet<_>>();
    let table = include_str!("../../docs/architecture.md")
        .lines()
        .skip_while(|line| !line.starts_with("| In `src/`"));
    let rows: Vec<Vec<_>> = table
        .skip(2)
        .take_while(|line| line.starts_with('|'))
        .map(|line| line.split('|').collect())
        .collect();
    let for_all = quoted(rows[0][1]);
    let mut allowed: BTreeMap<_, _> =
        for_all.iter().map(|module| (module.clone(), for_all.clone())).collect();
    for row in &rows[1..] {
        allowed.insert(quoted(row[1]).pop_first().unwrap(), &quoted(row[3]) | &for_all);
    }

    let mut breaches = Vec::new();
    for (file, used) in uses().iter().filter(|(file, _)| !file.is_empty()) {
        let may_use = reachable(&allowed, &file[0]);
        for other in used.iter().filter(|other| other[0] != file[0] && !may_use.contains(&other[0])) {
            breaches.push(format!("{} uses {}", file.join("/"), other.join("/")));
        }
    }
    for (file, module) in source().iter().filter(|(file, _)| !file.is_empty()) {
        for (name, _) in RESERVED.iter().filter(|(_, modules)| !modules.contains(&file[0].as_str())) {
            if module.paths.iter().any(|path| path.join("::").starts_with(name)) {
                breaches.push(format!("{} uses {name}", file.join("/")));
            }
        }
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn no_file_leads_back_to_itself() {
    let uses = uses();
    let circular: Vec<_> = uses
        .keys()
        .filter(|file| reachable(&uses, file).contains(*file))
        .map(|file| file.join("/"))
        .collect();
    assert!(circular.is_empty(), "{circular:?}");
}

#[test]
fn only_the_gate_creates_replaces_or_removes_a_file() {
    const ONLY_READING: [&str; 9] =
        ["", "read", "read_to_string", "read_dir", "read_link", "metadata", "Metadata", "File", "File::open"];
    // Those of the image and EXR crates that take a path.
    const WRITING_METHODS: [&str; 4] = ["save", "save_with_format", "to_file", "write_to_file"];
    let mut modules = source();
    read(Path::new("python/src"), &["python".into()], &mut modules);
    let mut breaches = Vec::new();
    for (file, module) in
        modules.iter().filter(|(file, _)| !file.starts_with(&["formats".into(), "output".into()]))
    {
        for path in &module.paths {
            let whole = [module.imports.get(&path[0]).map_or(&path[..1], |import| import), &path[1..]]
                .concat()
                .join("::");
            let in_fs = whole
                .split_once("::fs")
                .filter(|_| whole.starts_with("std::"))
                .map(|(_, rest)| rest.trim_start_matches(':'));
            if in_fs.is_some_and(|item| !ONLY_READING.contains(&item))
                || whole.starts_with("tempfile")
                || whole.ends_with("from_path")
            {
                breaches.push(format!("{} uses {whole}", file.join("/")));
            }
        }
        let writing = WRITING_METHODS.iter().filter(|&&method| module.methods.contains(method));
        breaches.extend(writing.map(|method| format!("{} calls {method}", file.join("/"))));
    }
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}
