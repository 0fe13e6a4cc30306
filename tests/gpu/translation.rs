//! Every kernel keeps to WebGPU's limits, and translates to the languages of the platforms that cannot be tested here.

use std::collections::BTreeMap;

use koebe::Arithmetic;
use koebe::internals::{Module, Variant, shaders};
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, GlobalUse, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, StorageAccess};

/// The kernels whose terms are in full precision or in f32, and those that take only f32.
const EITHER: [&str; 11] = [
    "expand_nodes",
    "expand_series",
    "raise",
    "translate",
    "lower",
    "far_sums",
    "near_sums",
    "direct_sums",
    "near_series",
    "neumann",
    "neumann_near",
];
const ONLY_SINGLE: [&str; 5] = ["admit", "measure_tile", "measure_curve", "harmonics", "spectrum"];
/// WebGPU's default limit on a shader's storage buffers.
const MOST_BUFFERS: usize = 8;

/// Each kernel in its largest variants, once each.
fn modules(arithmetic: Arithmetic) -> impl Iterator<Item = Module> {
    let mut modules = BTreeMap::new();
    for (shader, &kernel) in shaders().flat_map(|shader| shader.kernels.iter().map(move |kernel| (shader, kernel))) {
        for single in [false, true] {
            if EITHER.contains(&kernel) || ONLY_SINGLE.contains(&kernel) == single {
                let module =
                    shader.link(kernel, Variant { arithmetic, crowded: true, single, vectors: 2, derivatives: true });
                assert!(modules.insert(module.label.clone(), module).is_none(), "two kernels are called {kernel}");
            }
        }
    }
    modules.into_values()
}

fn assert_bindings_are_few_and_exact(what: &str, module: &naga::Module, info: &ModuleInfo) {
    let buffers: Vec<_> = module.global_variables.iter().filter(|(_, variable)| variable.binding.is_some()).collect();
    assert!(buffers.len() <= MOST_BUFFERS, "{what} binds {} buffers", buffers.len());
    for (handle, variable) in buffers {
        let used = info.get_entry_point(0)[handle];
        let is_writable =
            matches!(variable.space, AddressSpace::Storage { access } if access.contains(StorageAccess::STORE));
        assert!(!used.is_empty(), "{what} does not use {:?}", variable.name);
        assert_eq!(is_writable, used.intersects(GlobalUse::WRITE | GlobalUse::ATOMIC), "{what}: {:?}", variable.name);
    }
}

#[test]
fn every_kernel_keeps_to_webgpus_limits_and_translates_to_spirv_hlsl_and_msl() {
    for arithmetic in [Arithmetic::Extended, Arithmetic::F64] {
        let doubles = arithmetic == Arithmetic::F64;
        for Module { label: what, source, .. } in modules(arithmetic) {
            let module = naga::front::wgsl::parse_str(&source)
                .unwrap_or_else(|error| panic!("{what}: {}", error.emit_to_string(&source)));
            let capabilities = if doubles { Capabilities::FLOAT64 } else { Capabilities::empty() };
            let info = Validator::new(ValidationFlags::all(), capabilities)
                .validate(&module)
                .unwrap_or_else(|error| panic!("{what}: {}", error.emit_to_string(&source)));
            assert_bindings_are_few_and_exact(&what, &module, &info);
            // FXC takes a barrier only outside every branch and loop. The entry point calls `sign_off` so.
            assert_eq!(source.matches("Barrier").count(), 1, "{what}");

            let words = spv::write_vec(&module, &info, &spv::Options::default(), None).expect(&what);
            assert_eq!(words[0], 0x0723_0203, "{what}: not SPIR-V");

            // DX12 falls back to FXC, which takes shader model 5.1.
            let mut text = String::new();
            let options = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
            let written =
                hlsl::Writer::new(&mut text, &options, &Default::default()).write(&module, &info, None).expect(&what);
            assert!(written.entry_point_names[0].is_ok() && (doubles || !text.contains("double")), "{what}");

            // Metal has no doubles.
            if !doubles {
                let options = msl::Options { lang_version: (2, 0), ..Default::default() };
                let (_, written) = msl::write_string(&module, &info, &options, &Default::default()).expect(&what);
                assert!(written.entry_point_names[0].is_ok(), "{what}");
            }
        }
    }
}
