//! Makes one kernel's module from the declarations that it reaches, which is also all that a driver has to compile.
//!
//! The files are WGSL, with each declaration starting a line, and with four liberties:
//!
//! - An operand is written `var<storage> name: type;`. It gets its binding here, and is read-only unless the kernel
//!   assigns to it.
//! - Any file may have a `struct Job`. The kernel's job has those of their fields that it reads.
//! - A shader's own declaration hides a common one of the same name.
//! - A declaration marked `@single` is for the variants whose terms are in f32, and there hides an unmarked one.

use super::shader::{Shader, Variant};
use crate::sums::arithmetic::Arithmetic;

/// A storage buffer of a kernel.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    /// Its name in the shader.
    pub name: &'static str,
    /// Whether the kernel writes to it.
    pub is_written: bool,
}

/// One kernel in one variant.
#[derive(Debug)]
pub struct Module {
    /// The kernel's name, and as much of the variant as it depends on.
    pub label: String,
    /// Plain WGSL, whose entry point is `main`.
    pub source: String,
    /// The buffers of bind group 1, in the order of their bindings.
    pub operands: Vec<Operand>,
    /// The name and the type of each word of its job.
    pub(super) fields: Vec<(&'static str, &'static str)>,
}

/// The entry point, which calls the kernel as `KERNEL`.
const MAIN: &str = "@compute @workgroup_size(GROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if begin(id.x) { KERNEL(job.first + id.x); finish_item(); }
    sign_off(id.x);
}
";
const OPERAND: &str = "var<storage> ";

struct Declaration {
    name: &'static str,
    text: &'static str,
}

/// A name where it occurs, with the text on either side.
struct Mention {
    before: &'static str,
    name: &'static str,
    after: &'static str,
}

impl Shader {
    /// The module of one of this shader's kernels.
    pub fn link(&self, kernel: &'static str, variant: Variant) -> Module {
        let library: Vec<_> = self.files(variant).flat_map(|file| declarations(file, variant.single)).collect();
        let find = |name: &str| library.iter().find(|declaration| declaration.name == name);
        let (mut reached, mut constants, mut used_fields, mut written) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        reached.extend(find(kernel));
        let mut pending: Vec<&'static str> = reached.iter().map(|declaration| declaration.text).chain([MAIN]).collect();
        while let Some(text) = pending.pop() {
            for mention in mentions(text) {
                if mention.before.ends_with('.') {
                    used_fields.extend(mention.before.ends_with("job.").then_some(mention.name));
                } else if let Some(declaration) = find(mention.name) {
                    written.extend(mention.is_assigned().then_some(mention.name));
                    if mention.means(declaration) && !reached.iter().any(|known| known.name == mention.name) {
                        reached.push(declaration);
                        pending.push(declaration.text);
                    }
                } else if mention.name.starts_with(char::is_uppercase) && !constants.contains(&mention.name) {
                    constants.push(mention.name);
                }
            }
        }

        let mut fields = Vec::new();
        for field in library.iter().filter(|declaration| declaration.name == "Job").flat_map(job_fields) {
            if used_fields.contains(&field.0) && !fields.contains(&field) {
                fields.push(field);
            }
        }
        let mut source = String::from(if variant.arithmetic == Arithmetic::F64 { "enable wgpu_f64;\n" } else { "" });
        let members: String = fields.iter().map(|(name, kind)| format!(" {name}: {kind},")).collect();
        source += &format!("struct Job {{{members} }}\n");
        let constant = |name: &&str| Some(format!("const {name} = {};\n", self.constant(name, variant)?));
        source.extend(constants.iter().filter_map(constant));
        let mut operands = Vec::new();
        for &&Declaration { name, text } in &reached {
            if let Some(rest) = text.strip_prefix(OPERAND) {
                let is_written = written.contains(&name);
                let access = if is_written { "read_write" } else { "read" };
                source += &format!("@group(1) @binding({}) var<storage, {access}> {rest}", operands.len());
                operands.push(Operand { name, is_written });
            } else {
                source += text;
            }
        }
        source += &MAIN.replace("KERNEL", kernel);
        Module { label: label(kernel, variant, &constants), source, operands, fields }
    }
}

fn label(kernel: &str, variant: Variant, constants: &[&str]) -> String {
    let uses = |name| constants.contains(&name);
    let traits = [
        (variant.single, ", f32 terms"),
        (uses("POSITION_PARTS") && variant.crowded, ", crowded"),
        (uses("VECTORS"), [", 1 vector", ", 2 vectors", ", 3 vectors"][variant.vectors - 1]),
        (uses("DERIVATIVES") && variant.derivatives, ", derivatives"),
    ];
    let traits: String = traits.iter().filter_map(|&(holds, words)| holds.then_some(words)).collect();
    format!("{kernel} ({}{traits})", variant.arithmetic)
}

/// The declarations of a file, those marked `@single` first or not at all.
fn declarations(file: &'static str, single: bool) -> Vec<Declaration> {
    let (mut found, mut rest) = (Vec::new(), file);
    while !rest.is_empty() {
        let goes_on = |&(number, line): &(usize, &str)| number == 0 || line.starts_with([' ', '}']);
        let length = rest.split_inclusive('\n').enumerate().take_while(goes_on).map(|(_, line)| line.len()).sum();
        let whole;
        (whole, rest) = rest.split_at(length);
        let text = whole.strip_prefix("@single ").unwrap_or(whole);
        let head = text.split(['(', ':', '=', '{']).next().filter(|_| !text.starts_with('@'));
        let name = head.or(text.split(':').next()).and_then(|head| head.split_whitespace().last());
        match name.filter(|_| !text.starts_with("//")) {
            Some(name) if text.len() == whole.len() => found.push(Declaration { name, text }),
            Some(name) if single => found.insert(0, Declaration { name, text }),
            _ => {}
        }
    }
    found
}

fn job_fields(job: &Declaration) -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = job.text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    lines.filter_map(|line| line.strip_suffix(',')?.split_once(": "))
}

/// The names in a text, outside its comments.
fn mentions(text: &'static str) -> impl Iterator<Item = Mention> {
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
    text.lines().filter_map(|line| line.split("//").next()).flat_map(move |line| {
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = end + line[end..].find(is_part)?;
            end = line[start..].find(|c| !is_part(c)).map_or(line.len(), |length| start + length);
            Some(Mention { before: &line[..start], name: &line[start..end], after: &line[end..] })
        })
    })
}

impl Mention {
    /// Whether it stands for this declaration of its name, and not for a local variable.
    fn means(&self, declaration: &Declaration) -> bool {
        if declaration.text.starts_with(OPERAND) {
            return self.after.starts_with('[') || self.before.ends_with('&');
        }
        self.name != "Job" && (!declaration.text.starts_with("fn ") || self.after.starts_with('('))
    }

    /// Whether its address is taken, or it is assigned to after any indices and members.
    fn is_assigned(&self) -> bool {
        let mut depth = 0;
        let rest = self.after.trim_start_matches(|c| {
            depth += i32::from(c == '[') - i32::from(c == ']');
            depth > 0 || !" ,;)".contains(c)
        });
        self.before.ends_with('&') || rest.starts_with(" = ") || rest.starts_with(" += ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: Shader = Shader {
        kernels: &["scale"],
        text: "struct Job {
    // A comment: f32,
    factor: f32,
    unused: u32,
}

var<storage> given: array<f32>;
var<storage> scaled_values: array<vec2<f32>>;
var<storage> idle: array<f32>;

fn offset() -> f32 { return idle[0]; }
@single fn offset() -> f32 { return SHIFT; }

fn scale(item: u32) {
    // idle[item] = 0.0;
    if given[item] == 0.0 { scaled_values[u32(given[item + 1u])].x = job.factor + offset(); }
}
",
        integers: &[],
        reals: &[("SHIFT", 0.5)],
    };

    #[test]
    fn a_kernel_gets_what_it_reaches_and_writes_only_what_it_assigns_to() {
        let variant =
            Variant { arithmetic: Arithmetic::F64, crowded: true, single: true, vectors: 2, derivatives: true };
        let access = |module: &Module| Vec::from_iter(module.operands.iter().map(|one| (one.name, one.is_written)));
        let module = SAMPLE.link("scale", variant);
        assert_eq!(module.label, "scale (f64, f32 terms)");
        assert_eq!(access(&module), [("given", false), ("scaled_values", true)]);
        assert_eq!(module.fields, [("factor", "f32"), ("first", "u32"), ("end", "u32")]);
        assert!(module.source.contains("const SHIFT = 5e-1;"), "{}", module.source);
        assert_eq!(access(&SAMPLE.link("scale", Variant { single: false, ..variant }))[2], ("idle", false));
    }
}
