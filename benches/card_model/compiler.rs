//! Compiles a kernel for an AMD card that need not be there: Mesa's Vulkan driver pretends to have one if the variable
//! `RADV_FORCE_FAMILY` names it. wgpu cannot open such a device, and does not hand out machine code.

// Vulkan has no safe interface for this. Every pointer below is to a local value that outlives the call.
#![allow(unsafe_code)]

use std::error::Error;

use ash::khr::pipeline_executable_properties as properties;
use ash::vk;
use koebe::internals::Module;
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Room for the text of any kernel.
const LISTING_BYTES: usize = 1 << 24;
const MOST_BINDINGS: u32 = 8;

pub struct Compiled {
    /// The disassembly.
    pub listing: String,
    pub registers: u64,
    /// The registers that did not fit, and went to memory.
    pub spilled: u64,
}

pub struct Compiler {
    _library: ash::Entry,
    device: ash::Device,
    properties: properties::Device,
    layout: vk::PipelineLayout,
}

impl Compiler {
    pub fn open() -> Result<Self> {
        // SAFETY: The calls follow Vulkan's rules of valid usage, and no object is destroyed before the process ends.
        unsafe {
            let library = ash::Entry::load()?;
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
            let instance =
                library.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
            let is_radv = |&card: &vk::PhysicalDevice| {
                let about = instance.get_physical_device_properties(card);
                about.device_name_as_c_str().is_ok_and(|name| name.to_string_lossy().contains("RADV"))
            };
            let card = instance.enumerate_physical_devices()?.into_iter().find(is_radv);
            let card = card.ok_or("Mesa's Vulkan driver for AMD is not installed (Debian: mesa-vulkan-drivers)")?;

            let (queues, extensions) =
                ([vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])], [properties::NAME.as_ptr()]);
            let features = vk::PhysicalDeviceFeatures::default().shader_float64(true).robust_buffer_access(true);
            let mut listings =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
            let wanted = (vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&features))
                .enabled_extension_names(&extensions)
                .push_next(&mut listings);
            let device = instance.create_device(card, &wanted, None)?;

            let buffer = vk::DescriptorSetLayoutBinding::default()
                .descriptor_type(vk::DescriptorType::STORAGE_BUFFER)
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::COMPUTE);
            let buffers: Vec<_> = (0..MOST_BINDINGS).map(|number| buffer.binding(number)).collect();
            let groups = [device.create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&buffers),
                None,
            )?; 2];
            let layout =
                device.create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&groups), None)?;
            Ok(Self { properties: properties::Device::new(&instance, &device), _library: library, device, layout })
        }
    }

    pub fn compile(&self, module: &Module) -> Result<Compiled> {
        let words = spirv(&module.source)?;
        let captures = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR
            | vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR;
        // SAFETY: As in `open`. The SPIR-V is naga's, of a module that it has validated.
        unsafe {
            let code = self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None)?;
            let stage = vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::COMPUTE).name(c"main");
            let wanted =
                vk::ComputePipelineCreateInfo::default().flags(captures).layout(self.layout).stage(stage.module(code));
            let pipelines = self.device.create_compute_pipelines(vk::PipelineCache::null(), &[wanted], None);
            let executable =
                vk::PipelineExecutableInfoKHR::default().pipeline(pipelines.map_err(|failure| failure.1)?[0]);
            let statistics = self.properties.get_pipeline_executable_statistics(&executable)?;
            let statistic =
                |name| statistics.iter().find(|one| one.name_as_c_str() == Ok(name)).map(|one| one.value.u64);
            let statistic = |name| statistic(name).ok_or("the driver lacks a statistic");

            // The driver fills as many texts as there are, and the last is the machine code.
            let mut count = self.properties.get_pipeline_executable_internal_representations(&executable)?.len() as u32;
            let mut texts = vec![vec![0_u8; LISTING_BYTES]; count as usize];
            let room = |text: &mut Vec<u8>| vk::PipelineExecutableInternalRepresentationKHR {
                data_size: text.len(),
                p_data: text.as_mut_ptr().cast(),
                ..Default::default()
            };
            let mut rooms: Vec<_> = texts.iter_mut().map(room).collect();
            let fill = self.properties.fp().get_pipeline_executable_internal_representations_khr;
            fill(self.device.handle(), &executable, &mut count, rooms.as_mut_ptr()).result()?;
            let listing = std::ffi::CStr::from_bytes_until_nul(texts.last().ok_or("the driver gave no code")?)?;
            Ok(Compiled {
                listing: listing.to_string_lossy().into(),
                registers: statistic(c"VGPRs")?,
                spilled: statistic(c"Spilled VGPRs")? + statistic(c"Spilled SGPRs")?,
            })
        }
    }
}

/// With the checks that wgpu asks for on such a card: of loops and of indices, but not of buffers, which it guards itself.
fn spirv(source: &str) -> Result<Vec<u32>> {
    let module = naga::front::wgsl::parse_str(source)?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::FLOAT64).validate(&module)?;
    let bounds_check_policies = BoundsCheckPolicies { index: BoundsCheckPolicy::Restrict, ..Default::default() };
    let options = spv::Options { bounds_check_policies, force_loop_bounding: true, ..Default::default() };
    Ok(spv::write_vec(&module, &info, &options, None)?)
}
