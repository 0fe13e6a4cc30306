//! Every shader translates to the languages of the platforms that cannot be tested here.

use koebe::Arithmetic;
use koebe::internals::Shader;
use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};

#[test]
fn every_shader_translates_to_spirv_hlsl_and_msl() {
    for (shader, &arithmetic) in Shader::ALL.into_iter().flat_map(|s| Arithmetic::ALL.iter().map(move |a| (s, a))) {
        let what = format!("{shader:?} in {arithmetic}");
        let source = shader.source(arithmetic);
        let module = naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{what}: {}", error.emit_to_string(&source)));
        let doubles = arithmetic == Arithmetic::F64;
        let capabilities = if doubles { Capabilities::FLOAT64 } else { Capabilities::empty() };
        let info = Validator::new(ValidationFlags::all(), capabilities)
            .validate(&module)
            .unwrap_or_else(|error| panic!("{what}: {}", error.emit_to_string(&source)));

        let words = spv::write_vec(&module, &info, &spv::Options::default(), None).expect(&what);
        assert_eq!(words[0], 0x0723_0203, "{what}: not SPIR-V");

        let mut text = String::new();
        let (options, pipeline) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
        let written = hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).expect(&what);
        assert!(matches!(written.entry_point_names[..], [Ok(_)]) && text.contains("[numthreads(64, 1, 1)]"), "{what}");
        assert_eq!(text.contains("double"), doubles, "{what}");

        // Metal has no doubles.
        if !doubles {
            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let (text, written) = msl::write_string(&module, &info, &options, &Default::default()).expect(&what);
            assert!(matches!(written.entry_point_names[..], [Ok(_)]) && text.contains("kernel void"), "{what}");
        }
    }
}
