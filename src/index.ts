export * from './assert/public.js';
