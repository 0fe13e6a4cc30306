//! Finds the adapters, and picks one.

use std::path::Path;

pub(crate) use wgpu::Adapter;
use wgpu::{Backends, DeviceType, DownlevelFlags, Instance, InstanceDescriptor, InstanceFlags};

use crate::{Error, Result};

/// The API in its name tells apart two drivers of one card.
pub(crate) fn name(adapter: &Adapter) -> String {
    let info = adapter.get_info();
    format!("{} [{}]", info.name, info.backend)
}

pub(crate) fn is_software(adapter: &Adapter) -> bool {
    adapter.get_info().device_type == DeviceType::Cpu
}

/// False on a Linux machine whose kernel drives no GPU. Loading Mesa there only to find its software
/// drivers costs 60 MB, and without a desktop session it prints complaints.
pub(crate) fn hardware_is_possible() -> bool {
    const NODES: [&str; 6] = ["dri", "nvidiactl", "dxg", "mali0", "nvhost-gpu", "kgsl-3d0"];
    !cfg!(target_os = "linux") || NODES.iter().any(|node| Path::new("/dev").join(node).exists())
}

/// The adapters that can run compute shaders, the most promising first. `WGPU_BACKEND` narrows them.
pub(crate) fn list() -> Vec<Adapter> {
    // `Instance::new` panics on a platform for which wgpu has no back end.
    if Instance::enabled_backend_features().is_empty() {
        return Vec::new();
    }
    // A debug build would otherwise load the drivers' validation layers, which are slow and print.
    let descriptor =
        InstanceDescriptor { flags: InstanceFlags::empty(), ..InstanceDescriptor::new_without_display_handle() };
    let mut adapters = pollster::block_on(Instance::new(descriptor.with_env()).enumerate_adapters(Backends::all()));
    adapters.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(DownlevelFlags::COMPUTE_SHADERS));
    adapters.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let kind = match info.device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (kind, !adapter.features().contains(wgpu::Features::SHADER_F64), info.backend == wgpu::Backend::Gl)
    });
    adapters
}

/// The adapter that the user `wanted`, or else all of them.
pub(crate) fn pick(mut adapters: Vec<Adapter>, wanted: Option<&str>) -> Result<Vec<Adapter>> {
    let names: Vec<_> = adapters.iter().map(name).collect();
    let index = position(&names, wanted).map_err(Error::Device)?;
    Ok(if wanted.is_some() { vec![adapters.swap_remove(index)] } else { adapters })
}

/// The first of `candidates` that opens, or why none does.
pub(crate) fn first_working<A, T>(candidates: &[A], open: impl Fn(&A) -> Result<T>) -> Result<T> {
    let mut causes = Vec::new();
    for candidate in candidates {
        match open(candidate) {
            Err(Error::Device(cause)) => causes.push(cause),
            outcome => return outcome,
        }
    }
    Err(Error::Device(causes.join("; ")))
}

/// The position among `names` of the first that fits `wanted`: an index, or a part of a name in any case.
fn position(names: &[String], wanted: Option<&str>) -> Result<usize, String> {
    if names.is_empty() {
        let narrowed = std::env::var("WGPU_BACKEND").map(|apis| format!(" for WGPU_BACKEND={apis}"));
        return Err(format!(
            "no GPU adapter was found{}: install a Vulkan, Metal, DX12 or OpenGL driver, or use the CPU back end",
            narrowed.unwrap_or_default()
        ));
    }
    let Some(wanted) = wanted else { return Ok(0) };
    // A number too large for an index is a model number, such as 4090.
    let index = wanted.parse().ok().filter(|&index| index < names.len());
    let is_digit = wanted.len() == 1 && wanted.parse::<u8>().is_ok();
    let named = || names.iter().position(|name| !is_digit && name.to_lowercase().contains(&wanted.to_lowercase()));
    index.or_else(named).ok_or_else(|| {
        let list: Vec<_> = names.iter().enumerate().map(|(index, name)| format!("{index}: {name}")).collect();
        format!("no GPU adapter matches \"{wanted}\"; the adapters are {}", list.join("; "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_adapter_is_tried_in_turn() {
        let open = |&number: &u8| if number > 2 { Ok(number) } else { Err(Error::Device(format!("{number} fails"))) };
        assert_eq!(first_working(&[1, 3, 4], open).unwrap(), 3);
        assert_eq!(first_working(&[1, 2], open).unwrap_err().to_string(), "1 fails; 2 fails");
    }

    #[test]
    fn an_adapter_is_picked_by_index_or_by_a_part_of_its_name() {
        let names = ["GeForce RTX 4090 [vulkan]", "Iris Xe [vulkan]", "Iris Xe [gl]"].map(String::from);
        assert_eq!(position(&names, None), Ok(0));
        for (wanted, index) in [("2", 2), ("iris", 1), ("[GL]", 2), ("4090", 0)] {
            assert_eq!(position(&names, Some(wanted)), Ok(index), "{wanted}");
        }
        for wanted in ["radeon", "4"] {
            let message = position(&names, Some(wanted)).unwrap_err();
            assert!(message.contains(wanted) && message.contains("1: Iris Xe [vulkan]"), "{message}");
        }
        assert!(position(&[], None).unwrap_err().starts_with("no GPU adapter was found"));
    }
}
