//! The rules for the layout of `src/`, as `docs/architecture.md` states them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The library's layers, from the lowest. A layer may use only those before it.
const LAYERS: &str = "budget algebra formula analysis proof cad tables search scheduler techniques engine outcome abstraction \
    notation smtlib exposition backend options problem api commands session fuzzing";

/// The path of a module below the crate's root.
type Module = Vec<String>;

/// Each module of `src/` with its text, without comments and unit tests.
fn modules() -> BTreeMap<Module, String> {
    fn visit(folder: &Path, parent: &[String], found: &mut BTreeMap<Module, String>) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap().to_string();
            let own = [parent, std::slice::from_ref(&name)].concat();
            if path.is_dir() && name != "bin" {
                visit(&path, &own, found);
            } else if path.extension().is_some_and(|end| end == "rs") && !["main", "tests"].contains(&&*name) {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
                let code: Vec<&str> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
                found.insert(if name == "mod" || name == "lib" { parent.to_vec() } else { own }, code.join("\n"));
            }
        }
    }
    let mut found = BTreeMap::new();
    visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut found);
    found
}

/// The paths that a tree such as `a::{b, c::{d, e}}` stands for. The tree ends where the text stops being one.
fn paths(tree: &mut &str, prefix: &[String]) -> Vec<Module> {
    *tree = tree.trim_start();
    if let Some(rest) = tree.strip_prefix('{') {
        *tree = rest;
        let mut all = vec![];
        while !tree.trim_start().starts_with('}') {
            all.extend(paths(tree, prefix));
            *tree = &tree[tree.find([',', '}']).unwrap()..];
            *tree = tree.trim_start_matches(',');
        }
        *tree = &tree.trim_start()[1..];
        return all;
    }
    let (name, rest) = tree.split_at(tree.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(tree.len()));
    let path = [prefix, &[name.to_string()]].concat();
    *tree = rest.strip_prefix("::").unwrap_or(rest);
    if rest.starts_with("::") { paths(tree, &path) } else { vec![path] }
}

/// A path as it is written in a module, made absolute.
fn absolute(path: &[String], module: &[String]) -> Module {
    match path[0].as_str() {
        "crate" => path[1..].to_vec(),
        "super" => absolute(&path[1..], &module[..module.len() - 1]),
        _ => [module, path].concat(),
    }
}

struct Tree {
    modules: BTreeMap<Module, String>,
    /// For each name that a module re-exports, the path that it stands for.
    exports: BTreeMap<Module, Module>,
}

impl Tree {
    fn read() -> Tree {
        let modules = modules();
        let mut exports = BTreeMap::new();
        for (module, code) in &modules {
            for path in code.split("pub use ").skip(1).flat_map(|mut tree| paths(&mut tree, &[])) {
                exports.insert([&module[..], &path[path.len() - 1..]].concat(), absolute(&path, module));
            }
        }
        Tree { modules, exports }
    }

    /// The module that defines an item.
    fn home(&self, path: &[String]) -> Module {
        let length = (0..=path.len()).rev().find(|&length| self.modules.contains_key(&path[..length])).unwrap();
        match path.get(..=length).and_then(|item| self.exports.get(item)) {
            Some(original) => self.home(original),
            None => path[..length].to_vec(),
        }
    }

    /// The modules that a module uses, apart from its own ancestors.
    fn imports(&self, module: &Module) -> BTreeSet<Module> {
        let code = &self.modules[module];
        let starts = code.match_indices("crate::").chain(code.match_indices("super::")).map(|(at, _)| at);
        let starts = starts.filter(|&at| !code[..at].ends_with("::") && !code[..at].ends_with("(in "));
        let written = starts.flat_map(|at| paths(&mut &code[at..], &[]));
        written.map(|path| self.home(&absolute(&path, module))).filter(|home| !module.starts_with(home)).collect()
    }
}

#[test]
fn a_layer_uses_only_lower_layers_and_a_technique_no_other() {
    let tree = Tree::read();
    let rank = |module: &Module| LAYERS.split_whitespace().position(|layer| layer == module[0]);
    let is_technique = |module: &Module| module[0] == "techniques" && module.len() > 1;
    let mut faults = vec![];
    for module in tree.modules.keys().filter(|module| !module.is_empty() && !["cli", "sweep"].contains(&&*module[0])) {
        assert!(rank(module).is_some(), "{} is in no layer", module[0]);
        for used in tree.imports(module) {
            if rank(&used) > rank(module) || is_technique(module) && is_technique(&used) && module[1] != used[1] {
                faults.push(format!("{} uses {}", module.join("::"), used.join("::")));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let tree = Tree::read();
    let mut imports: BTreeMap<&Module, _> = tree.modules.keys().map(|module| (module, tree.imports(module))).collect();
    // A file that imports none of the remaining files, or that none of them imports, is on no circle.
    while let Some(&outside) = imports.keys().find(|&&module| {
        imports[module].iter().all(|used| !imports.contains_key(used))
            || imports.values().all(|all| !all.contains(module))
    }) {
        imports.remove(outside);
    }
    assert!(imports.is_empty(), "{:#?}", imports.keys().map(|module| module.join("::")).collect::<Vec<_>>());
}

#[test]
fn no_two_types_of_a_layer_share_a_name() {
    let mut homes: BTreeMap<(String, String), Vec<String>> = BTreeMap::new();
    for (module, code) in modules().into_iter().filter(|(module, _)| !module.is_empty()) {
        for line in code.lines() {
            let words = line.split(' ').skip_while(|word| word.starts_with("pub")).take(2).collect::<Vec<_>>();
            if let ["struct" | "enum" | "trait" | "type", name] = words[..] {
                let name = name.split(['<', '(', ';', ':']).next().unwrap();
                homes.entry((module[0].clone(), name.into())).or_default().push(module.join("::"));
            }
        }
    }
    homes.retain(|_, modules| modules.len() > 1);
    assert!(homes.is_empty(), "{}", homes.iter().map(|shared| format!("{shared:?}\n")).collect::<String>());
}
