//! The device's buffers, which every call reuses and which only grow.

use wgpu::{BindGroup, BindGroupLayout, Buffer, BufferUsages, Device};

/// The storage buffers in the order of their bindings in shaders/task.wgsl, and whether shaders only read each.
const STORAGE: [(&str, bool); 4] = [("input", true), ("numbers", true), ("results", false), ("receipts", false)];
/// No buffer is smaller, so that small calls do not each grow one.
const SMALLEST_BYTES: u64 = 1 << 16;

/// The bindings that all shaders share.
pub(super) fn bindings(device: &Device) -> BindGroupLayout {
    let entries: Vec<_> = (0..)
        .zip(STORAGE.map(|(_, read_only)| wgpu::BufferBindingType::Storage { read_only }))
        .map(|(binding, ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None },
            count: None,
        })
        .collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub(super) struct Buffers {
    /// As in `STORAGE`.
    pub storage: [Buffer; 4],
    /// Receives the results and then the receipts.
    pub readback: Buffer,
    pub group: BindGroup,
    /// The identity of the part whose lists and geometry they hold.
    pub resident: Option<u64>,
}

impl Buffers {
    /// Buffers with room for `bytes` in each storage buffer, and no larger than `limit`: `old`, if it has that room.
    pub fn reserve(old: Option<Self>, device: &Device, layout: &BindGroupLayout, bytes: [u64; 4], limit: u64) -> Self {
        let had = old.as_ref().map_or([0; 4], |old| old.storage.each_ref().map(Buffer::size));
        if let Some(old) = old.filter(|_| bytes.iter().zip(had).all(|(&needed, had)| needed <= had)) {
            return old;
        }
        let sizes: [u64; 4] =
            std::array::from_fn(|i| bytes[i].next_power_of_two().max(had[i]).max(SMALLEST_BYTES).min(limit));
        let create = |label, size, usage| {
            device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
        };
        let storage: [Buffer; 4] = std::array::from_fn(|i| {
            let (label, read_only) = STORAGE[i];
            let copy = if read_only { BufferUsages::COPY_DST } else { BufferUsages::COPY_SRC };
            create(label, sizes[i], BufferUsages::STORAGE | copy)
        });
        let readback_bytes = (sizes[2] + sizes[3]).min(limit);
        let readback = create("readback", readback_bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let entries: Vec<_> = (0..)
            .zip(&storage)
            .map(|(binding, buffer)| wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() })
            .collect();
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        Self { storage, readback, group, resident: None }
    }
}
