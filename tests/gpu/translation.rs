//! Every shader translates to the languages of the platforms that cannot be tested here.

use koebe::Arithmetic;
use koebe::internals::shaders;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

#[test]
fn every_shader_translates_to_spirv_hlsl_and_msl() {
    let variants = [Arithmetic::Extended, Arithmetic::F64].map(|arithmetic| [(arithmetic, false), (arithmetic, true)]);
    for (shader, &(arithmetic, single)) in shaders().flat_map(|s| variants.as_flattened().iter().map(move |v| (s, v))) {
        // Spectra are only ever taken in single precision.
        if shader.name == "spectra" && !single {
            continue;
        }
        let what = format!("{} in {arithmetic}", shader.name);
        let source = shader.source(arithmetic, single);
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{what}: {}", error.emit_to_string(&source)));
        let doubles = arithmetic == Arithmetic::F64;
        let capabilities = if doubles { Capabilities::FLOAT64 } else { Capabilities::empty() };
        let info = Validator::new(ValidationFlags::all(), capabilities)
            .validate(&module)
            .unwrap_or_else(|error| panic!("{what}: {}", error.emit_to_string(&source)));

        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).expect(&what);
        assert_eq!(words[0], 0x0723_0203, "{what}: not SPIR-V");

        // DX12 falls back to FXC, which takes shader model 5.1 and is strict about barriers.
        let mut text = String::new();
        let options = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
        let written =
            hlsl::Writer::new(&mut text, &options, &Default::default()).write(&module, &info, None).expect(&what);
        assert_eq!(written.entry_point_names.iter().flatten().count(), shader.kernels.len(), "{what}");
        assert!(!text.contains("Barrier") && !text.contains("groupshared"), "{what}");
        assert_eq!(text.contains("double"), doubles, "{what}");

        // Metal has no doubles.
        if !doubles {
            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let (_, written) = msl::write_string(&module, &info, &options, &Default::default()).expect(&what);
            assert_eq!(written.entry_point_names.iter().flatten().count(), shader.kernels.len(), "{what}");
        }
    }
}
